"""The release, which the build, the command line and the reports all read here."""

__version__ = "0.2.0"
