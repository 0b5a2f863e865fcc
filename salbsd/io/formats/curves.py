"""A sweep over moves as a JSON document. Its points share one line and one balance of today, which stand once."""

from salbsd.io.formats import documents
from salbsd.io.formats.documents import Document
from salbsd.model import InputError, Sweep
from salbsd.model.errors import shown
from salbsd.model.tasks import as_items

_SHARED = ("rebalancing", "instance")


def curve_document(sweep: Sweep) -> Document:
    """Return the document of a sweep over moves. Each point is a result without what all of them share."""
    if not sweep.max_moves:
        raise InputError("only a sweep over moves is saved whole. salbsd.report.save writes any other's summary")
    results = [documents.document(result) for result in sweep]
    shared = {key: results[0][key] for key in _SHARED}
    shared["rebalancing"] = shared["rebalancing"] | {"max_moves": None}
    points = []
    for most, result, saved in zip(sweep.max_moves, sweep, results, strict=True):
        own = {key: value for key, value in saved.items() if key not in (*_SHARED, "format", "version")}
        if saved["instance"] != shared["instance"]:  # its restrictions have followed an inserted station
            own["instance"] = saved["instance"]
        points.append({"max_moves": most, "cycle_time": result.value} | own)
    version = max(saved["version"] for saved in results)
    return documents.header("curve", version) | {"points": points} | shared


def curve_from(saved: Document) -> Sweep:
    """Return the sweep that `curve_document` saved."""
    documents.kind_of(saved, "curve")
    question = documents.object_in(saved, "rebalancing")
    results, max_moves = [], []
    for point in as_items(documents.field(saved, "points"), '"points"'):
        result = documents.result_from(_result_document(point, question, saved.get("instance")))
        assert result.rebalancing is not None and result.rebalancing.max_moves is not None
        results.append(result)
        max_moves.append(result.rebalancing.max_moves)
    if not results:
        raise InputError('"points" is empty')
    return Sweep((), tuple(results), max_moves=tuple(max_moves))


def _result_document(point: object, question: Document, instance: object) -> Document:
    """Make one point a whole result again, with the line and the question that the points share."""
    if not isinstance(point, dict):
        raise InputError(f'each item of "points" must be an object, not {shown(point)}')
    own = {key: value for key, value in point.items() if key not in ("max_moves", "cycle_time")}
    asked = question | {"max_moves": documents.field(point, "max_moves")}
    return documents.header("result", documents.NEWEST) | {"instance": instance} | own | {"rebalancing": asked}
