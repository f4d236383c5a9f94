"""The bundled cases, with published costs and schedules."""
