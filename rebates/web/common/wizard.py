"""Questions asked over several pages, whose answers wait in the session until the last.

Each run through the pages has a key of its own in the address, so two tabs never share answers.
"""

import re
import secrets
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, ClassVar, Self

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from portal.forms import refusals_on

MAX_RUNS = 10
RUN_KEY = re.compile("[0-9a-f]{8}")


@dataclass(frozen=True)
class WizardPage:
    """`name` is the page's part of the address, and `help` a template that opens on demand."""

    name: str
    form_class: type[forms.Form]
    title: str = ""
    help: str = ""
    help_title: str = ""
    template: str = "form_page.html"


@dataclass
class Wizard:
    """One run. `answers` holds what was typed, by page, and is checked again whenever it is used.

    A subclass gives the `route`, and may change how a page's form is made or what is kept of it.
    """

    session_key: ClassVar[str]
    route_name: ClassVar[str]
    caption: ClassVar[str]

    answers: dict[str, dict[str, Any]] = field(default_factory=dict)
    run: str = field(default_factory=lambda: secrets.token_hex(4))
    _cleaned: dict[str, dict[str, Any]] = field(default_factory=dict, init=False, repr=False)

    @classmethod
    def resume(cls, request: HttpRequest, run: str = "", **details: Any) -> Self:
        """Return the run named here or in the address, or else the latest, or else a new one."""
        runs = request.session.get(cls.session_key, {})
        run = run or request.GET.get("run") or next(reversed(runs), "")
        if not RUN_KEY.fullmatch(run):
            return cls(**details)
        return cls(runs.get(run, {}), run, **details)

    def save(self, request: HttpRequest) -> None:
        runs = request.session.get(self.session_key, {})
        others = [(run, answers) for run, answers in runs.items() if run != self.run]
        request.session[self.session_key] = dict([*others, (self.run, self.answers)][-MAX_RUNS:])

    def route(self) -> Iterator[WizardPage]:
        """Yield the pages in order. Each is answered before the next is asked for."""
        raise NotImplementedError

    def form(self, page: WizardPage, data: Any = None, files: Any = None) -> forms.Form:
        return page.form_class(data, files)

    def to_keep(self, page: WizardPage, form: forms.Form) -> dict[str, Any]:
        """Return what the session should hold of a valid form."""
        return _typed_into(form)

    def cleaned(self, page: WizardPage) -> dict[str, Any]:
        """Return a page's checked answers. It has none if a change elsewhere has ruled one out."""
        if page.name not in self._cleaned:
            typed = self.answers.get(page.name)
            form = self.form(page, typed)
            stands = form.is_valid() and self.to_keep(page, form) == typed
            self._cleaned[page.name] = form.cleaned_data if stands else {}
        return self._cleaned[page.name]

    def steps(self) -> Iterator[WizardPage]:
        """Yield the pages that the answers lead through, up to the first that is unanswered."""
        for page in self.route():
            yield page
            if not self.cleaned(page):
                return

    @property
    def unanswered(self) -> WizardPage | None:
        *_, last = self.steps()
        return None if self.cleaned(last) else last

    def url(self, page: WizardPage) -> str:
        return reverse(self.route_name, args=[page.name], query={"run": self.run})

    def serve(
        self, request: HttpRequest, name: str, finish: Callable[[], HttpResponse], **context: Any
    ) -> HttpResponse:
        """Show or take one page. Once every page is answered, return what `finish` does."""
        pages = list(self.steps())
        page = next((page for page in pages if page.name == name), None)
        if page is None:
            if request.method == "POST" and not self.answers:
                messages.warning(request, "Your earlier answers have expired. Give them again.")
            return redirect(self.url(pages[-1]))
        if request.method == "POST":
            form = self.form(page, request.POST, request.FILES)
            if form.is_valid():
                self.answers[name] = self.to_keep(page, form)
                self._cleaned = {name: form.cleaned_data}
                self.save(request)
                if following := self.unanswered:
                    return redirect(self.url(following))
                with refusals_on(form):
                    return finish()
        else:
            form = self.form(page, self.answers.get(name) or None)
        if position := pages.index(page):
            context["back_url"] = self.url(pages[position - 1])
        context |= {
            "wizard": self,
            "form": form,
            "caption": self.caption,
            "title": page.title,
            "help": page.help,
            "help_title": page.help_title,
        }
        return render(request, page.template, context)


def _typed_into(form: forms.Form) -> dict[str, Any]:
    """Return the data that belongs to the form's fields, including the boxes of a date."""
    names = {
        name + part
        for name, each in form.fields.items()
        for part in getattr(each.widget, "widgets_names", [""])
    }
    return {name: form.data[name] for name in names if form.data.get(name)}
