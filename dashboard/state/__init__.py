"""What a browser tab remembers between redraws, and every way in which that can change.

Nothing here imports Streamlit, so it is tested without a browser. The pages read these objects, and call
their methods when the user acts.
"""
