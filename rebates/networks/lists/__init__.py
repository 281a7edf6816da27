"""Reading an operator's MPAN list, and the DNO's registration extract."""

from rebates.networks.lists.areas import area_of_list
from rebates.networks.lists.reading import SupplyList, read_extract, read_list

__all__ = ["SupplyList", "area_of_list", "read_extract", "read_list"]
