from rebates.alternatives.admin import figures

__all__ = ["figures"]
