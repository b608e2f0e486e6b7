"""The Streamlit dashboard: layout and state only. The engine does the work."""
