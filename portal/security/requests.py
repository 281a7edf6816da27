"""What holds for every request, whichever view answers it."""

from django.http import HttpRequest, HttpResponseBase
from django.utils.cache import add_never_cache_headers
from django.utils.deprecation import MiddlewareMixin


class RequestHygieneMiddleware(MiddlewareMixin):
    def process_request(self, request: HttpRequest) -> None:
        """Remove NULs from the query, as PostgreSQL cannot search for one."""
        query = request.META.get("QUERY_STRING", "")
        while "%00" in query:
            query = query.replace("%00", "")
        request.META["QUERY_STRING"] = query.replace("\0", "")

    def process_response(
        self, request: HttpRequest, response: HttpResponseBase
    ) -> HttpResponseBase:
        """Stop browsers and proxies from keeping a signed-in person's pages."""
        user = getattr(request, "user", None)
        if "Cache-Control" not in response and user and user.is_authenticated:
            add_never_cache_headers(response)
        return response
