from portal.models.append_only import AppendOnly, AppendOnlyQuerySet
from portal.models.cache import CacheEntry
from portal.models.chains import LogChain
from portal.models.emails import UnsentEmail
from portal.models.events import Event
from portal.models.files import StoredFile
from portal.models.jobs import Job
from portal.models.table_versions import TableVersion
from portal.models.users import Grant, Role, User

__all__ = [
    "AppendOnly",
    "AppendOnlyQuerySet",
    "CacheEntry",
    "Event",
    "Grant",
    "Job",
    "LogChain",
    "Role",
    "StoredFile",
    "TableVersion",
    "UnsentEmail",
    "User",
]
