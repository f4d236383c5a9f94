"""The comparison bench: methods by seeds on one or several cases, under one referee."""
