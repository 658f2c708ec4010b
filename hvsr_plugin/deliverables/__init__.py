"""What goes to the client: the export, the section, the report, and tables and figures as files."""
