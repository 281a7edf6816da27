"""The pages of figures, in the order in which they are listed."""

from rebates.web.staff.alternatives.pages.cost import COST
from rebates.web.staff.alternatives.pages.ehv import EHV_SHARES
from rebates.web.staff.alternatives.pages.embedded import EMBEDDED
from rebates.web.staff.alternatives.pages.ldno import LDNO_PORTFOLIO, LDNO_VALUE
from rebates.web.staff.alternatives.pages.metering import METERING
from rebates.web.staff.alternatives.pages.residual import EDCM_RESIDUAL, UNIT_ADDER
from rebates.web.staff.alternatives.pages.solution_b import SOLUTION_B

AREA_PAGES = (COST, SOLUTION_B, EMBEDDED, UNIT_ADDER, EDCM_RESIDUAL)
NETWORK_PAGES = (METERING, EHV_SHARES, LDNO_VALUE, LDNO_PORTFOLIO)
