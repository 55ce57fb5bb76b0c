"""The report: statistics, figures and the page. It knows tasks only through ``TaskReport``."""
