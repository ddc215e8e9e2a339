"""The report's jobs: one for each section whose results are configured, and one for the page."""

from pathlib import Path

from fourier_edges.benchmark.identity import digest, file_digest, own_code
from fourier_edges.benchmark.job import Job
from fourier_edges.benchmark.planning.plan import FILES, SCAN, SPEED, WORK, Plan


def _sections(plan: Plan) -> dict[str, list[str]]:
    """Each module, and the results that it draws."""
    sweeps = list(plan.config.sweeps)
    special = {
        "paper_exact": ["table1"],
        "paper_noisy": ["noisy", "resolution"],
        "gridless": ["calibration", "separation", "families"],
    }
    special = {module: [n for n in names if n in sweeps] for module, names in special.items()}
    taken = {name for names in special.values() for name in names}
    return {
        "summary": list(plan.results),
        **special,
        "files": [FILES],
        "images": [*plan.config.images, SCAN],
        "speed": [SPEED],
        "sweeps": [name for name in sweeps if name not in taken],
    }


class ReportPlan:
    def __init__(self, plan: Plan) -> None:
        sections = []
        for module, wanted in _sections(plan).items():
            if names := [name for name in wanted if name in plan.results]:
                draw, stamps = f"fourier_edges.report.{module}:draw", list(map(plan.stamp, names))
                key = f"{module}-{digest(own_code(draw), stamps)}"
                writers = [
                    plan.jobs[stage][job] for stage, job in map(plan.results.__getitem__, names)
                ]
                plan.jobs["draw_section"][key] = Job(
                    "fourier_edges.report.section:draw_section",
                    [f"data/results/{name}.nc" for name in names] + stamps,
                    {"draw": draw, "sweeps": names},
                    max(job.megabytes for job in writers),
                )
                sections.append(f"{WORK}/draw_section/{key}.zip")
        self.job = Job("fourier_edges.report.page:build_page", sections, {"skipped": plan.skipped})
        template = file_digest(Path(__file__).with_name("page.html"))
        key = digest(own_code(self.job.function), template, sections, plan.skipped)
        self.stamp = f"{WORK}/stamps/report/{key}"
