"""The decorators that compile kernels with Numba.

A kernel is compiled once for each version of the kernels' source, and the user is told when that happens.

| Decorator | Called from | May allocate arrays |
|---|---|---|
| `kernel` | Python or a kernel | Yes |
| `inner` | Python or a kernel | No |
| `part` | Kernels only | No |
| `pasted` | One place in one kernel | As that kernel |
"""

import gc
import logging
from collections.abc import Callable
from typing import Any, TypeVar

import numba
from numba import _dynfunc
from numba.core import codegen, compiler, event
from numba.core.caching import NullCache
from numba.core.compiler_lock import global_compiler_lock

from engine.kernel_cache import cache_for, sole_compiler

Function = TypeVar("Function", bound=Callable[..., Any])


def _compiled(function: Function, **options: bool) -> Function:
    """Make a kernel that Python can call, that releases the GIL, and that is kept on disk."""
    dispatcher = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)(function)
    dispatcher._cache = cache_for(function)  # What `cache=True` does, but with a cache of our own.
    compile_for = dispatcher.compile

    def compile_in_turn(signature: Any) -> Any:
        """Compile or load the kernel, once no other thread or process is compiling it.

        The garbage collector is off meanwhile, or it would keep searching the compiler's objects.
        """
        with global_compiler_lock, sole_compiler(dispatcher._cache):
            was_collecting = gc.isenabled()
            gc.disable()
            try:
                return compile_for(signature)
            finally:
                if was_collecting:
                    gc.enable()

    dispatcher.compile = compile_in_turn
    return dispatcher


def kernel(function: Function) -> Function:
    """Compile a function on its first call and keep the result on disk."""
    return _compiled(function)


def inner(function: Function) -> Function:
    """Compile a kernel that allocates nothing, so that it can skip the reference counting of its arrays."""
    return _compiled(function, _nrt=False)


class _PartLibrary(codegen.JITCodeLibrary):
    """Holds a part's code only for linking into kernels, which optimise it and make machine code of it."""

    def _optimize_final_module(self) -> None:
        """Leave this to the kernel."""

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True


def _without_entry(library: _PartLibrary, description: Any, environment: Any) -> Any:
    """The object by which Numba knows a compiled part. It has no address, so Python cannot call it."""
    library.finalize()
    return _dynfunc.make_function(description.lookup_module(), description.qualname, "", 0, environment, ())


class _PartCompiler(compiler.Compiler):
    """Numba's usual compiler would optimise a part and make machine code of it again at each level of
    calls."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        context = self.state.targetctx  # This compiler's own copy.
        context.get_executable = _without_entry
        self.state.library = _PartLibrary(context.codegen(), "part")


def part(function: Function) -> Function:
    """Compile a function that only kernels call, and that allocates nothing.

    It needs neither an entry from Python nor a file of its own in the cache. It is compiled once, and not
    again for each constant that it is called with.
    """
    dispatcher = numba.njit(
        error_model="numpy",
        forceinline=True,
        no_cpython_wrapper=True,
        no_cfunc_wrapper=True,
        _nrt=False,
        pipeline_class=_PartCompiler,
    )(function)
    template_for = dispatcher.get_call_template

    def without_literals(arguments: tuple[Any, ...], keywords: Any) -> Any:
        return template_for(tuple(map(numba.types.unliteral, arguments)), keywords)

    dispatcher.get_call_template = without_literals
    return dispatcher


def pasted(function: Function) -> Function:
    """Paste the body of a long function into its only caller, so that it is not optimised twice."""
    return numba.njit(inline="always")(function)


class _CompilingNotice(event.Listener):
    """Tells the user why the program pauses, when the first of Bowline's kernels starts to compile."""

    was_shown = False

    def on_start(self, compiling: event.Event) -> None:
        dispatcher = compiling.data["dispatcher"]
        is_ours = getattr(dispatcher, "__module__", "").startswith("engine.")
        if self.was_shown or not is_ours:
            return
        self.was_shown = True
        if isinstance(dispatcher._cache, NullCache):
            remark = "No folder can be written to keep them in; NUMBA_CACHE_DIR names one."
        else:
            remark = "This happens only once."
        logging.getLogger("engine").warning("Compiling Bowline's kernels. %s", remark)

    def on_end(self, compiling: event.Event) -> None:
        """Do nothing. Numba requires a listener to have this method."""


event.register("numba:compile", _CompilingNotice())
