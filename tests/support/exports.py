"""Writes a sweep in each instrument's layout. Levels are in dBm."""


def _rows(template, points):
    return [template.format(f=f, mhz=f / 1e6, level=f"{level:.2f}") for f, level in points]


def rs_ascii(points):
    head = ["Type;ESX;", "Mode;Receiver;", "x-Unit;Hz;", "y-Unit;dBm;", "TRACE 1:", "Trace Mode;BLANK;", "TRACE 2:"]
    return [
        *head,
        "Trace Mode;CLR/WRITE;",
        "Detector;AVERAGE;",
        f"Values;{len(points)};",
        *_rows("{f};{level};", points),
    ]


def rs_fph(points):
    start, stop = points[0][0], points[-1][0]
    head = ["Name,Sweep (T1),,", "Instrument Mode,Spectrum Analyzer,,", f"Center Frequency,{(start + stop) / 2},Hz,"]
    return [*head, f"Span,{stop - start},Hz,", "", "Frequency [Hz],Magnitude [dBm],,", *_rows("{f},{level},,", points)]


def keysight_x(points):
    head = ["AllTrace", "Swept SA", "A.1,N0000", f"Number of Points,{len(points)}", "Detector,Peak,Normal"]
    return [*head, "X Axis Units,Hz", "Y Axis Units,dBm", "DATA", *_rows("{f},-1000.00,{level}", points)]


def fieldfox(points):
    head = ["! FILETYPE CSV", "! Application SA", "! DATA Freq,A,B", "! FREQ UNIT Hz", "! DATA UNIT dBm", "BEGIN"]
    return [*head, *_rows("{f},{level},-2147.48", points), "END"]


def siglent(points):
    head = ["Machine Module,SSA,1", "Y Axis Unit,dBm", f"Number of Points,{len(points)}", "Trace Name,Trace A"]
    return [
        *head,
        "Trace Type,Average",
        "Trace Data",
        *_rows("{f},{level}", points),
        "Trace Name,Trace B",
        "Trace Type,Blank",
    ]


def tektronix_spectrum(points):
    head = ["Spectrum,today", "[Global Parameters]", "[Traces]", "[Trace]", "Trace 1,,dBm,0,1"]
    return [*head, f"NumberPoints,{len(points)}", "XStart,0,Hz", "XStop,1,Hz", *_rows("{level},{f}", points)]


def tektronix_emi(points):
    head = ["EMC-EMI 1,today", "[Global Parameters]", "[Traces]", "[Trace]", "Scan1 ,,dBm,0,1"]
    return [*head, f"NumberPoints,{len(points)}", "XUnits,Hz", *_rows("{f},{level}", points)]


def rigol(points):
    return ["Trace1,", "Freq,,Amp,,", *_rows("   {f},Hz,   {level}, dBm,", points)]


def pmm(points):
    head = ["*** Header Text ***", "Notes : a, b; c", "Rel. SW 1", "Frequency\tPeak", "[MHz]\t[dBm]", ""]
    return [*head, *_rows("{mhz:.6f}\t{level}", points)]


def keysight_n9340(points):
    head = [
        "File:,a.csv",
        "System Parameter:,Default Unit:dBuV",
        f"Start Freq,{points[0][0]},Stop Freq,{points[-1][0]}",
    ]
    return [*head, "Trace Data:(Unit:dBm)", "Frequency(Hz),Trace1,", *_rows("{f},{level},", points)]


def agilent_esa(points):
    return ["Title:,a", f"Num Points:,{len(points)}", ",Trace 1", "Hz,dBm", *_rows("{f},{level}", points)]


def keysight_n9320(points):
    return ["Title:,a", f"Num Points:,{len(points)}", "No.,Frequency,Amplitude", *_rows("1,{f}Hz,{level}dBm", points)]


def tektronix_mdo(points):
    head = ["Model,MDO", "Waveform Type,RF_FD", "Horizontal Units,Hz", f"Record Length,{len(points)}"]
    return [*head, "Vertical Units,dBm", "FREQUENCY,FD NORM", *_rows("{f},{level}", points)]


def two_columns(points):
    return ["Frequency (Hz),Level (dBm)", *_rows("{f},{level}", points)]


STATE_THEIR_LENGTH = [
    rs_ascii,
    rs_fph,
    keysight_x,
    fieldfox,
    siglent,
    tektronix_spectrum,
    tektronix_emi,
    keysight_n9340,
    agilent_esa,
    keysight_n9320,
    tektronix_mdo,
]
WRITERS = [*STATE_THEIR_LENGTH, rigol, pmm, two_columns]


def with_decimal_commas(lines):
    """As a German locale saves them. The PMM's line "Rel. SW" has no number in it, and keeps its point."""
    text = "\n".join(lines)
    if ";" not in text:
        text = text.replace(",", ";")
    return [line if line.startswith("Rel") else line.replace(".", ",") for line in text.split("\n")]
