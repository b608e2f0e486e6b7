"""Sentences, tables, figures and files: functions of results that have already been queried."""
