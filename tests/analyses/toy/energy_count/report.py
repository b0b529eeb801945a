from windgauge.report.page import Section


def sections(study, layout):
    return [Section("What was counted", f"The power of {len(study.turbines)} turbines.")]
