"""The report's jobs: one for each section whose sweeps are configured, and one for the page."""

from pathlib import Path

from fourier_edges.benchmark.identity import digest, file_digest, own_code
from fourier_edges.benchmark.job import Job
from fourier_edges.benchmark.plan import FILES, WORK, Plan

SECTIONS = {  # module: the sweeps that it draws. Every other sweep gets the plots of `sweeps`
    "paper_exact": ("table1",),
    "paper_noisy": ("noisy", "resolution"),
    "gridless": ("calibration", "separation", "families"),
    "files": (FILES,),
}


class ReportPlan:
    def __init__(self, plan: Plan) -> None:
        taken = {name for names in SECTIONS.values() for name in names}
        others = tuple(name for name in plan.results if name not in taken)
        sections = []
        for module, names in {"summary": tuple(plan.results), **SECTIONS, "sweeps": others}.items():
            if sweeps := [name for name in names if name in plan.results]:
                draw = f"fourier_edges.report.{module}:draw"
                key = f"{module}-{digest(own_code(draw), [plan.stamp(name) for name in sweeps])}"
                inputs = [f"data/results/{name}.nc" for name in sweeps]
                plan.jobs["draw_section"][key] = Job(
                    "fourier_edges.report.section:draw_section",
                    inputs + [plan.stamp(name) for name in sweeps],
                    {"draw": draw, "sweeps": sweeps},
                )
                sections.append(f"{WORK}/draw_section/{key}.zip")
        self.job = Job("fourier_edges.report.page:build_page", sections, {})
        template = file_digest(Path(__file__).with_name("page.html"))
        self.stamp = (
            f"{WORK}/stamps/report/{digest(own_code(self.job.function), template, sections)}"
        )
