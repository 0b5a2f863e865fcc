"""A sweep over moves as a JSON document. Its points share one line and one balance of today, which stand once."""

from salbsd.io.formats import documents
from salbsd.io.formats.documents import Document
from salbsd.model import InputError, Sweep
from salbsd.model.errors import shown
from salbsd.model.tasks import as_items

_SHARED = ("rebalancing", "instance")


def curve_document(sweep: Sweep) -> Document:
    if not sweep.max_moves:
        raise InputError("only a sweep over moves is saved whole. salbsd.report.save writes any other's summary")
    results = [documents.document(result) for result in sweep]
    shared, points = {key: results[0][key] for key in _SHARED}, []
    shared["rebalancing"] = shared["rebalancing"] | {"max_moves": None}
    for most, result, saved in zip(sweep.max_moves, sweep, results, strict=True):
        own = {key: value for key, value in saved.items() if key not in (*_SHARED, "format", "version")}
        points.append({"max_moves": most, "cycle_time": result.value} | own)
    return documents.header("curve", documents.REAL_LINES) | {"points": points} | shared


def curve_from(saved: Document) -> Sweep:
    documents.kind_of(saved, "curve")
    asked, results, counts = documents.object_in(saved, "rebalancing"), [], []
    for point in as_items(documents.field(saved, "points"), '"points"'):
        if not isinstance(point, dict):
            raise InputError(f'each item of "points" must be an object, not {shown(point)}')
        own = {key: value for key, value in point.items() if key not in ("max_moves", "cycle_time")}
        shared = {
            "instance": saved.get("instance"),
            "rebalancing": asked | {"max_moves": documents.field(point, "max_moves")},
        }
        results.append(result := documents.result_from(documents.header("result", documents.NEWEST) | own | shared))
        assert result.rebalancing is not None and result.rebalancing.max_moves is not None
        counts.append(result.rebalancing.max_moves)
    if not results:
        raise InputError('"points" is empty')
    return Sweep((), tuple(results), max_moves=tuple(counts))
