"""The `oloid` command, with a module for each subcommand.

Takes: arguments.
Makes: text, JSON, files and an exit status.
May import: model/, formats/, analysis/, studies/, validation/, design/, visual/.
"""
