"""`bowline check`: how a file is read."""

from engine.cli import flags
from engine.cli.output import print_json, print_table, say
from engine.cli.reading_flags import Reading, reads_a_table


@reads_a_table
def check(
    file: flags.File, as_json: flags.Json = False, store: flags.UnusedStore = None, *, reading: Reading
) -> None:
    """Show how a task table is read, and what is wrong with it. Solves nothing."""
    from engine.instances import reading as files
    from engine.reporting import table_answer

    choices = files.choices_of(**reading)
    opened = files.open_file(files.file_bytes(file), str(file), choices)
    if isinstance(opened, files.Opened):
        table = files.table_in(opened, choices)
        if not as_json:
            print_table(table_answer.column_rows(table))
        if not table.instance:  # The next call raises the problems, so the notes must be shown first.
            for diagnostic in table.notes:
                say(str(diagnostic))
        instance, notes = files.reading_of(table, str(file), choices)
    else:  # A benchmark file has no table.
        table = None
        instance, notes = opened

    if as_json:
        for note in notes:
            say(note)
        print_json(table_answer.document(instance, table) | {"notes": notes})
    else:
        for note in notes:
            print(note)
        print(table_answer.summary(instance))
