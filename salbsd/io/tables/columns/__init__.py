"""The columns of a table of tasks, with a module for each kind. A new kind of column gets its reader here."""
