"""Reading a file in one of the researchers' formats, with advice for a file that only looks like one."""

from salbsd.io.files import MAX_TEXT_BYTES, QUOTES_NOTE, InputFile, decode_loosely, without_outer_quotes
from salbsd.io.formats.alb.reader import parse_alb
from salbsd.io.formats.in2 import END_MARK, parse_in2
from salbsd.io.formats.lines import LineError, numbered
from salbsd.io.formats.martino_pastor import parse_martino_pastor
from salbsd.io.formats.recognition import NUMBER, Format, head_text
from salbsd.io.loaded import Draft
from salbsd.model.errors import InputError
from salbsd.model.messages import Message, Option

COLUMN_ADVICE = Message(
    "If it is a column of task times, give ", Option("header_row", 0), " ", Option("time_column", "A")
)
_PARSERS = {Format.ALB: parse_alb, Format.IN2: parse_in2, Format.MARTINO_PASTOR: parse_martino_pastor}
_FORMS = {
    Format.IN2: "the number of tasks, a line for each task's time, and then the arcs",
    Format.MARTINO_PASTOR: "the numbers of tasks and arcs, the cycle time, the tasks, the arcs and a matrix of setups",
}


def draft_benchmark(file: InputFile, found: Format) -> Draft:
    """Read a line in the ALB, the IN2 or Martino and Pastor's format.

    The last two have no tags, and any file that starts with a number is taken for one. So their faults say that.
    """
    text = decode_loosely(file.read(MAX_TEXT_BYTES, "this format"))
    unquoted = without_outer_quotes(text)
    is_guess = found is not Format.ALB and not END_MARK.search(head_text(file))
    try:
        draft = _PARSERS[found](unquoted or text)
    except LineError as error:
        cause = str(error)
        if is_guess:
            cause += (
                f". The file was taken for {found.value}, which has {_FORMS[found]}. It may be in no format that "
                "salbsd reads: if so, save it as a table with the columns Task, Time and Predecessors"
            )
        if may_be_column_of_times(file, found):
            cause = Message(cause, ". ", COLUMN_ADVICE)
        raise InputError(Message(f"{file.path}, ", cause), faults=[cause]) from None
    if unquoted:
        draft.notes.append(QUOTES_NOTE)
    if is_guess and file.path.suffix.lower() != ".in2" and may_be_column_of_times(file, found):
        note = f"The file is read in {found.value}, so its first number counts the tasks. "
        draft.notes.append(Message(note, COLUMN_ADVICE, "."))
    return draft


def may_be_column_of_times(file: InputFile, found: Format) -> bool:
    """Return whether each line holds one number. Pairs that end the file are arcs, and no decimal commas."""
    if found is Format.ALB:
        return False
    lines = [line.text for line in numbered(head_text(file))]
    return all(NUMBER.fullmatch(line.replace(",", ".")) for line in lines) and "," not in lines[-1]
