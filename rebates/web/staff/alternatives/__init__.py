from rebates.web.staff.alternatives import figures

__all__ = ["figures"]
