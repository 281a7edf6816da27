"""Remembering what an organisation said of a layout, so that its next file needs no question."""

from portal.tables.problems import Answers
from rebates.uploads.models import RememberedAnswer, Upload
from rebates.uploads.previews import Preview


def worth_remembering(report: Preview, answers: Answers) -> dict[str, list[str]]:
    """Pick the answers that hold for a whole layout: each with its wording, by its lasting key."""
    found: dict[str, list[str]] = {}
    disputed = set()
    for question in report.questions:
        answer = answers.get(question.key, "")
        key, wording = question.remember_as, dict(question.choices).get(answer)
        if key and wording and found.setdefault(key, [answer, wording])[0] != answer:
            disputed.add(key)  # It depends on the file, not on the layout.
    for view in report.all_views:
        for column in view.columns:
            answer = answers.get(column.key, "")
            if column.key and (wording := dict(view.roles).get(answer)):
                found[column.key] = [answer, f"Column {column.letter}: {wording}"]
    return {key: kept for key, kept in found.items() if key not in disputed}


def remember_answers(upload: Upload) -> None:
    """Keep a saved upload's answers for its organisation, in place of any earlier ones."""
    if upload.from_dno or upload.network:
        operator = None if upload.from_dno or not upload.network else upload.network.operator
        for key, (answer, wording) in upload.answers_to_remember.items():
            RememberedAnswer.objects.update_or_create(
                operator=operator, key=key, defaults={"answer": answer, "wording": wording[:200]}
            )


def forget_recalled(upload: Upload) -> None:
    """Forget the remembered answers that were used in reading this upload."""
    keys = [recalled.key for recalled in upload.report.recalled]
    RememberedAnswer.objects.kept_for(upload).filter(key__in=keys).delete()
