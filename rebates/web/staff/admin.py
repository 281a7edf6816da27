"""Django imports this module at start-up, which registers every staff screen."""

from rebates.web.staff import alternatives, networks, operators, payments, review, uploads

__all__ = ["alternatives", "networks", "operators", "payments", "review", "uploads"]
