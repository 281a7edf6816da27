from portal.access import require_role
from portal.models import Role, User
from rebates.networks.models import Network
from rebates.operators.access import require_member


def require_member_or_reviewer(user: User, network: Network) -> None:
    if user.is_staff:
        require_role(user, Role.REVIEWER, network.area)
    else:
        require_member(user, network.operator_id)
