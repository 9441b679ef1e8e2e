"""Writing a class's sheets, solutions and answers into a folder, a little at a time."""

from collections.abc import Generator, Sequence
from pathlib import Path

from emstudio.data.folders import file_stems, filling
from emstudio.data.roster import Student
from emstudio.explain.teaching import class_set, handout
from emstudio.scenarios.scenario import Noun, Scenario
from emstudio.ui.figures import pdf

ANSWERS, SOLUTIONS = "answers.csv", "solutions"
SEED_FILE = f"{SOLUTIONS}/seed.txt"
SHEET, STUDENT = Noun("sheet", "sheets"), Noun("student", "students")
Batch = Generator[int, None, None]
"""It yields how many students are done. If it is closed before its end, it leaves nothing."""


def write_sheets(source: Scenario, students: Sequence[Student], seed: int, folder: Path) -> Batch:
    stems = file_stems(student.label for student in students)
    exercises, rows = class_set.exercises(source, students, seed), []
    with filling(folder) as draft:
        (draft / SOLUTIONS).mkdir()
        for done, (student, stem, start) in enumerate(zip(students, stems, exercises, strict=True)):
            for name, written in (
                (f"{stem}.pdf", handout.sheet),
                (f"{SOLUTIONS}/{stem}-solution.pdf", handout.solution),
            ):
                buffer = pdf.new_buffer()
                for _ in pdf.print_handout(buffer, written(start, student.label), student.label):
                    yield done
                with (draft / name).open("xb") as file:
                    file.write(pdf.contents(buffer))
            rows.append(class_set.answer_row(student, f"{stem}.pdf", start))
        (draft / ANSWERS).write_bytes(class_set.answer_table(rows))
        (draft / SEED_FILE).write_text(f"{seed}\n", encoding="ascii")


def what_was_saved(count: int, folder: Path) -> str:
    return (
        f"Saved {SHEET.counted(count)} in {folder}. Keep {ANSWERS} and the folder {SOLUTIONS} to "
        f"yourself. The seed in {SEED_FILE} makes the same sheets again."
    )
