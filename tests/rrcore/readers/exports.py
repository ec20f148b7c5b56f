"""Writes one known signal in each device's layout, so that a test can compare what comes back."""

import json
import sqlite3
import struct
import tarfile
import zipfile
import zlib
from contextlib import closing
from datetime import UTC, datetime, timedelta

import edfio
import fastavro
import numpy as np
import scipy.io
from fitdecode.utils import compute_crc

START = datetime(2024, 3, 15, 13, 0, tzinfo=UTC)
WALL = START.replace(tzinfo=None)
UNIX = START.timestamp()
FIT_EPOCH = 631_065_600


def pulse(seconds):
    """72 beats a minute, with the steep edge rising."""
    phase = 2 * np.pi * 1.2 * np.asarray(seconds)
    return np.sin(phase) + 0.4 * np.sin(2 * phase)


def noise(seconds):
    return np.random.default_rng(0).normal(size=len(seconds))


def flicker(seconds):
    """Room light, as a sensor's sampling folds it down."""
    return np.sin(2 * np.pi * 2.2 * seconds) + 0.05 * noise(seconds)


def motion(seconds):
    """Gravity, rocking slowly about one axis."""
    angle = 0.5 * np.sin(2 * np.pi * 0.13 * np.asarray(seconds))
    return np.column_stack([np.sin(angle), np.zeros_like(angle), np.cos(angle)])


def ticks(seconds, fs, start=0.0):
    return start + np.arange(round(seconds * fs)) / fs


def assert_signals(recording, *, has_motion=True, start=0.0):
    """The recording holds `pulse`, upright and on time, and `motion` in g."""
    known = np.isfinite(recording.ppg)
    expected = pulse(start + np.arange(len(known)) / recording.ppg_fs)
    assert np.corrcoef(recording.ppg[known], expected[known])[0, 1] > 0.97
    if has_motion:
        error = recording.acc - motion(start + np.arange(len(recording.acc)) / recording.acc_fs)
        assert np.nanmax(np.abs(error)) < 0.05
        assert np.isfinite(error).mean() > 0.5
    else:
        assert recording.acc is None


def write(path, lines):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")
    return path


def zipped(path, members, compression=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(path, "w", compression) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, compression)
    return path


def tarred(path, files, mode="w:gz"):
    with tarfile.open(path, mode) as archive:
        for file in files:
            archive.add(file, f"Takeout/{file.name}")
    return path


def zipped_by_windows(path, file):
    """A zip whose one member is packed by Deflate64."""
    import inflate64

    content, deflater = file.read_bytes(), inflate64.Deflater()
    packed = deflater.deflate(content) + deflater.flush()
    stored = bytearray(zipped(path, {file.name: packed}, zipfile.ZIP_STORED).read_bytes())
    for method_at in (8, stored.rindex(b"PK\x01\x02") + 10):
        struct.pack_into("<H", stored, method_at, 9)
        struct.pack_into("<III", stored, method_at + 6, zlib.crc32(content), len(packed), len(content))
    path.write_bytes(stored)
    return path


def wall(seconds, spelling="%Y-%m-%dT%H:%M:%S.%f", start=WALL):
    text = (start + timedelta(seconds=round(float(seconds), 3))).strftime(spelling)
    return text[:-3] if spelling.endswith("%f") else text


def plain_lines(seconds=8, fs=25, stamp=lambda t: f"{UNIX + t:.3f}"):
    times = ticks(seconds, fs)
    rows = zip(times, 1000 + 300 * pulse(times), motion(times), strict=True)
    body = [f"{stamp(t)},{value:.2f},{x:.3f},{y:.3f},{z:.3f}" for t, value, (x, y, z) in rows]
    return ["timestamp,ppg,acc_x,acc_y,acc_z", *body]


def plain(folder, **shape):
    return [write(folder / "pulse.csv", plain_lines(**shape))]


def e4_signal(path, fs, values, start=0.0):
    return write(path, [f"{UNIX + start:.6f}", f"{fs:.6f}", *(f"{value:.2f}" for value in values)])


def e4(folder, seconds=8, start=0.0):
    bvp = e4_signal(folder / "BVP.csv", 64, 50 * pulse(ticks(seconds, 64, start)), start)
    head = [", ".join([f"{value:.6f}"] * 3) for value in (UNIX + start, 32)]
    counts = np.round(64 * motion(ticks(seconds, 32, start))).astype(int)
    return [bvp, write(folder / "ACC.csv", head + [f"{x},{y},{z}" for x, y, z in counts])]


def _record(name, **fields):
    return {"type": "record", "name": name, "fields": [{"name": k, "type": v} for k, v in fields.items()]}


def embraceplus(
    folder,
    seconds=8,
    start=0.0,
    *,
    conversion_factor=False,
    celsius=32.0,
    microsiemens=0.0,
    light=pulse,
    codec="deflate",
):
    timing = {"timestampStart": "long", "samplingFrequency": "float"}
    floats, ints = {"type": "array", "items": "float"}, {"type": "array", "items": "int"}
    imu = {"physicalMin": -16, "physicalMax": 16, "digitalMin": -32768, "digitalMax": 32768}
    imu |= {"conversionFactor": 0.000488} if conversion_factor else {}
    imu_type = _record("Imu", **{k: "int" if isinstance(v, int) else "float" for k, v in imu.items()})
    raw_type = _record(
        "RawData",
        accelerometer=_record("Acc", **timing, imuParams=imu_type, x=ints, y=ints, z=ints),
        **{name: _record(name.title(), **timing, values=floats) for name in ("eda", "temperature", "bvp")},
    )

    def signal(fs, lead=0.0, **values):
        return {"timestampStart": round((UNIX + start - lead) * 1e6), "samplingFrequency": fs, **values}

    x, y, z = np.round(2048 * motion(ticks(seconds, 63.9, start - 1.5))).astype(int).T.tolist()
    raw = {
        "accelerometer": signal(63.9, 1.5, imuParams=imu, x=x, y=y, z=z),
        "eda": signal(4.0, values=[microsiemens] * (4 * seconds)),
        "temperature": signal(1.0, values=[celsius] * seconds),
        "bvp": signal(64.0, values=(-0.03 * light(ticks(seconds, 64, start))).tolist()),
    }
    schema = _record("empatica.format.avro.Session", timezone="int", deviceSn="string", rawData=raw_type)
    path = folder / f"1-1-P_{UNIX + start:.0f}.avro"
    with path.open("wb") as file:
        record = {"timezone": 3600, "deviceSn": "SERIAL1", "rawData": raw}
        fastavro.writer(file, schema, [record], codec=codec, sync_marker=bytes(range(16)))
    return [path]


def polar(folder, seconds=8, *, sensor_s=7.6e8, acc_fs=51.7, acc_speed=1.0, start=WALL):
    """The phone stamps the movement 1.3 s later than it does the pulse."""

    def stamps(t, lag=0.0, speed=1.0):
        return f"{wall(t + lag, start=start)};{round(sensor_s * 1e9) + round(t * speed * 1e9)}"

    times = ticks(seconds, 54.75)
    light = np.round(260_000 - 900 * pulse(times)).astype(int)
    ppg = [
        f"{stamps(t)};{value};{value + 9};{value + 5};-640;" for t, value in zip(times, light, strict=True)
    ]
    times = ticks(seconds, acc_fs)
    counts = np.round(1000 * motion(times)).astype(int)
    acc = [f"{stamps(t, 1.3, acc_speed)};{x};{y};{z}" for t, (x, y, z) in zip(times, counts, strict=True)]
    head = "Phone timestamp;sensor timestamp [ns];"
    return [
        write(folder / "Polar_Sense_PPG.txt", [head + "channel 0;channel 1;channel 2;ambient", *ppg]),
        write(folder / "Polar_Sense_ACC.txt", [head + "X [mg];Y [mg];Z [mg]", *acc]),
    ]


def galaxy(folder, seconds=8, *, later_logger=False, status=lambda t: 0, level=lambda t: 0):
    times = ticks(seconds, 25)
    stamps = [f"{(UNIX + 12 * (t // 12 + 1)) * 1000:.0f},{(UNIX + t) * 1000:.0f}" for t in times]
    light = [round(2_100_000 - 4000 * pulse(t) + level(t)) for t in times]
    ppg = [f"{stamp},{value},{status(t)}" for stamp, value, t in zip(stamps, light, times, strict=True)]
    scale, digits = (4096, 0) if later_logger else (9.80665, 3)
    moves = (",".join(f"{value:.{digits}f}" for value in row) for row in scale * motion(times))
    acc = [f"{stamp},{move}" for stamp, move in zip(stamps, moves, strict=True)]
    ppg_head, acc_head = "dataReceived,timestamp,ppg,status", "dataReceived,timestamp,x,y,z"
    if later_logger:
        ppg_head, acc_head = "id,dataReceived,timestamp,green,greenStatus,red,redStatus", f"id,{acc_head}"
        ppg = [f"{number},{row},0,-1" for number, row in enumerate(ppg)]
        acc = [f"{number},{row}" for number, row in enumerate(acc)]
    return [write(folder / "PPG.csv", [ppg_head, *ppg]), write(folder / "ACC.csv", [acc_head, *acc])]


def maxim(folder, seconds=8, *, fs=25, keep=lambda t: True, start=WALL):
    """Rows arrive five at a time, and the counter wraps at 256."""
    times = ticks(seconds, fs)
    rows = [
        f"{wall(n // 5 * 5 / fs + n % 5 * 0.003, '%H:%M:%S.%f', start)},{(n + 40) % 256},"
        f"{150_000 - 900 * pulse(t):.0f},519000,{x:.3f},{y:.3f},{z:.3f},72.0,833.3"
        for n, (t, (x, y, z)) in enumerate(zip(times, motion(times), strict=True))
        if keep(t)
    ]
    return [write(folder / "log.csv", ["timestmp,smpleCnt,grnCnt,irCnt,accelX,accelY,accelZ,hr,rr", *rows])]


def banglejs(folder, seconds=8, acc_fs=12.5):
    """A tenth of the pulse rows are lost, and the rest are late by up to 8 ms."""
    random = np.random.default_rng(0)
    times = ticks(seconds, 25)
    times = (times + random.uniform(0, 0.008, len(times)) * (times > 0))[random.random(len(times)) > 0.1]
    events = [(t, f",,,,,,{4000 + 400 * pulse(t):.0f},-300,1050,0,") for t in times]
    times = ticks(seconds, acc_fs, 0.01)
    events += [(t, ",{:.4f},{:.4f},{:.4f},,,,,,,,".format(*motion([t])[0])) for t in times]
    events += [(t, ",,,,72,100,,,,") for t in ticks(seconds, 1, 0.5)]
    rows = [f" {(UNIX + t) * 1000:.2f}{cells}" for t, cells in sorted(events)]
    head = " Time,Acc_x,Acc_y,Acc_z,HRM_b,HRM_c,HRM_r,HRM_f,PPG_r,PPG_o,BTHRM"
    return [write(folder / "log.csv", [head, *rows])]


def _emotibit_signals(seconds, acc_fs, green):
    light, moves = ticks(seconds, 25), ticks(seconds, acc_fs)
    signals = {"PG": (light, [f"{green - 60 * value:.0f}" for value in pulse(light)])}
    for tag, axis in zip(("AX", "AY", "AZ"), motion(moves).T, strict=True):
        signals[tag] = (moves, [f"{value:.3f}" for value in axis])
    return signals


def emotibit_raw(folder, seconds=8, *, acc_fs=24.9, sync=("RB",), name="recording.csv", green=8000):
    packets = []
    for tag, (times, values) in _emotibit_signals(seconds, acc_fs, green).items():
        for first in range(0, len(times), 3):
            some = values[first : first + 3]
            packets.append((times[first], f"{len(some)},{tag},1,100,{','.join(some)}"))
    packets += [(t, "1,EA,1,100,0.973001") for t in ticks(seconds, 2)]
    for tag, t in zip(sync, (0, 5) if "RB" in sync else (5,), strict=False):
        packets.append((t, f"1,{tag},1,100,{wall(t, '%Y-%m-%d_%H-%M-%S-000000')}"))
    rows = [f"{50_000 + t * 1000:.0f},{n},{rest}" for n, (t, rest) in enumerate(sorted(packets))]
    return [write(folder / name, rows)]


def emotibit_parsed(folder, seconds=8):
    """As in real files, the samples of the first packet share one time."""
    head = "LslMarkerSourceTimestamp,LocalTimestamp,EmotiBitTimestamp,PacketNumber,DataLength,TypeTag,"
    paths = []
    for tag, (times, values) in _emotibit_signals(seconds, 24.9, 8000).items():
        rows = [
            f"{900 + t:.3f},{UNIX + t:.6f},{50_000 + t * 1000:.3f},{n // 3},3,{tag},1,100,{value}"
            for n, (t, value) in enumerate(zip([0, 0, *times], [values[0], "0", *values], strict=True))
        ]
        rows[1] = rows[0]
        paths.append(
            write(folder / f"recording_{tag}.csv", [f"{head}ProtocolVersion,DataReliability,{tag}", *rows])
        )
    return paths


def shimmer(folder, seconds=8, *, stamp=None, separator="\t"):
    """`stamp` spells the time, in a column of formatted time."""
    time = "Timestamp_FormattedUnix_CAL" if stamp else "Timestamp_Unix_CAL"
    names = [time, "Accel_LN_X_CAL", "Accel_LN_Y_CAL", "Accel_LN_Z_CAL", "PPGtoHR_PPG_A13_CAL", "PPG_A13_CAL"]
    units = ["yyyy/mm/dd hh:mm:ss.000" if stamp else "ms", *["m/(s^2)"] * 3, "BPM", "mV"]
    times = ticks(seconds, 51.2)
    rows = [
        [
            stamp(t) if stamp else f"{(UNIX + t) * 1000:.15E}".replace("E+", "E"),
            *(f"{9.80665 * axis:.4f}" for axis in move),
            "72.0",
            f"{1500 + 200 * pulse(t):.4f}",
        ]
        for t, move in zip(times, motion(times), strict=True)
    ]
    lines = [separator.join([*row, ""]) for row in [[f"My_PPG_unit_{name}" for name in names], units, *rows]]
    return [write(folder / "session.csv", lines if separator == "," else [f'"sep={separator}"', *lines])]


def edf(folder, seconds=8, *, label="Pleth", fs=64, start=WALL, annotations=None):
    signals = [
        edfio.EdfSignal(np.full(seconds * 16, 72.0), 16, label="Pulse", physical_range=(0, 250)),
        edfio.EdfSignal(pulse(ticks(seconds, fs)), fs, label=label),
        *(
            edfio.EdfSignal(
                values, 25, label=f"Acc {axis}", physical_dimension="mg", physical_range=(-2e3, 2e3)
            )
            for axis, values in zip("XYZ", 1000 * motion(ticks(seconds, 25)).T, strict=True)
        ),
    ]
    recording = edfio.Recording(startdate=start.date()) if start else None
    starttime = start.time() if start else None
    path = folder / "night.edf"
    edfio.Edf(signals, recording=recording, starttime=starttime, annotations=annotations).write(path)
    return [path]


def apple_record(minute, value, kind="RespiratoryRate", source="Ann’s Watch"):
    when = wall(60 * minute + 3600, "%Y-%m-%d %H:%M:%S +0100")
    return (
        f' <Record type="HKQuantityTypeIdentifier{kind}" sourceName="{source}" unit="count/min"\n'
        f'  creationDate="2024-03-16 07:00:00 +0100" startDate="{when}" endDate="{when}" value="{value}">\n'
        '  <MetadataEntry key="HKMetadataKeyDevice" value="1"/>\n </Record>'
    )


def apple(folder, records=None, *, doctype="", name="export.xml"):
    records = records or [apple_record(10, 15), apple_record(5, 61, "HeartRate"), apple_record(0, 14.5)]
    head = ['<?xml version="1.0" encoding="UTF-8"?>', doctype, '<HealthData locale="en_GB">']
    return [write(folder / name, [*head, *records, "</HealthData>"])]


def fitbit(folder):
    rows = [f"2024-03-{day}T00:00:00Z,{rr},Fitbit App" for day, rr in ((15, 15.2), (16, -1), (17, 14.6))]
    return [write(folder / "daily_respiratory_rate.csv", ["timestamp,breaths per minute,data source", *rows])]


def garmin(folder, hundredths=(2450, 0xFFFF, 2575), *, wellness=False):
    message, field, base_type, step = (297, 0, 0x83, 60) if wellness else (20, 108, 0x84, 1)
    body = struct.pack("<BBBHB6B", 0x40, 0, 0, message, 2, 253, 4, 0x86, field, 2, base_type)
    for number, value in enumerate(hundredths):
        body += struct.pack("<BIH", 0, int(UNIX) - FIT_EPOCH + number * step, value & 0xFFFF)
    content = struct.pack("<BBHI4s", 12, 0x20, 2100, len(body), b".FIT") + body
    path = folder / "activity.fit"
    path.write_bytes(content + struct.pack("<H", compute_crc(content)))
    return [path]


def opensignals(folder, seconds=8, *, keep=lambda t: True, sensor="BVP"):
    """A BITalino, whose counter wraps at 16."""
    board = {"sampling rate": 100, "date": "2024-3-15", "time": "13:0:0.0", "label": ["A1", "A2"]}
    board |= {"column": ["nSeq", "I1", "A1", "A2"], "sensor": ["EDA", sensor]}
    head = ["# OpenSignals Text File Format", f"# {json.dumps({'20:16:02': board})}", "# EndOfHeader"]
    times = enumerate(ticks(seconds, 100))
    rows = [f"{n % 16}\t0\t300\t{512 + 200 * pulse(t):.0f}\t" for n, t in times if keep(t)]
    return [write(folder / "opensignals.txt", head + rows)]


def biopac(folder, seconds=8):
    head = [
        "a.acq",
        "20 msec/sample",
        "2 channels",
        "EDA - GSR100C",
        "microsiemens",
        "PPG - PPG100C",
        "Volts",
    ]
    head += ["sec\tCH1\tCH2\t", f"\t{50 * seconds}\t{50 * seconds}\t"]
    return [write(folder / "a.txt", head + [f"{t:g}\t5.01\t{pulse(t):.4f}\t" for t in ticks(seconds, 50)])]


def wfdb(folder, seconds=8, *, name="rec", start=" 13:00:00 15/03/2024", since=0.0):
    times = ticks(seconds, 100, since)
    folder.mkdir(exist_ok=True)
    np.column_stack([50 * noise(times), 1000 * pulse(times)]).astype("<i2").tofile(folder / f"{name}.dat")
    signals = [f"{name}.dat 16 1000/mV 16 0 0 0 0 {label}" for label in ("II", "PLETH")]
    header = write(folder / f"{name}.hea", [f"{name} 2 100 {len(times)}{start}", *signals])
    return [header, folder / f"{name}.dat"]


def matlab(folder, variables=None, **options):
    variables = variables or {"rec": {"ppg": pulse(ticks(8, 25)), "fs": 25, "notes": ["a", "b"]}}
    scipy.io.savemat(folder / "a.mat", variables, **options)
    return [folder / "a.mat"]


def json_arrays(folder):
    times = ticks(8, 25)
    content = {"start": START.isoformat(), "ppg_fs": 25, "ppg": pulse(times).round(3).tolist()}
    content |= {"acc_fs": 10, "acc": motion(ticks(8, 10)).round(3).tolist()}
    return [write(folder / "a.json", [json.dumps(content)])]


def serial_log(folder):
    rows = (f"{wall(t, '%H:%M:%S.%f')} -> IR={9000 + 90 * pulse(t):.0f}, BPM=72.5" for t in ticks(8, 25))
    return [write(folder / "log.txt", rows)]


def packet_lists(folder):
    packets = (pulse(ticks(1, 25, second)).round(3).tolist() for second in range(8))
    return [
        write(folder / "log.csv", ["time,ppg", *(f'{UNIX + n:.0f},"{p}"' for n, p in enumerate(packets))])
    ]


def tagged_rows(folder):
    events = [(t, f"E4_Bvp {UNIX + t:.4f} {50 * pulse(t):.2f}") for t in ticks(8, 64)]
    events += [(t, f"E4_Gsr {UNIX + t:.4f} 1.2") for t in ticks(8, 4)]
    for t in ticks(8, 32):
        events += [(t, "E4_Acc {:.4f} {:.0f} {:.0f} {:.0f}".format(UNIX + t, *64 * motion([t])[0]))]
    return [write(folder / "stream.txt", ["R device_subscribe bvp OK", *(row for _, row in sorted(events))])]


def night(day, spelling="%Y-%m-%d %H:%M:%S", hours=0):
    """The start and end of a sleep of eight hours from `START`, on a clock that is `hours` ahead of UTC."""
    return [wall(86_400 * day + 3600 * (hours + since), spelling) for since in (0, 8)]


def whoop(folder):
    """Newest first, with a day without sleep, and a journey between the two nights."""
    rows = [
        "Cycle start time,Cycle timezone,Sleep onset,Wake onset,Respiratory rate (rpm),Nap",
        f"{night(2)[0]},UTCZ,,,,",
        "{0},UTC-05:00,{0},{1},16.5,false".format(*night(1, hours=-5)),
        "{0},UTC+01:00,{0},{1},14.5,false".format(*night(0, hours=1)),
    ]
    return [write(folder / "sleeps.csv", rows)]


def samsung(folder):
    rows = [
        "{},{},{},UTC-0400,{},".format(*night(day, "%Y-%m-%d %H:%M:%S.%f"), 14.5 + 2 * day, day)
        for day in (0, 1)
    ]
    head = [
        "com.samsung.health.respiratory_rate,6307003,3",
        "start_time,end_time,average,time_offset,is_outlier",
    ]
    return [write(folder / "a.csv", head + rows)]


def rate_table(folder):
    rows = [f"{wall(600 * n)}Z,{70 + n},{14.5 + n}" for n in range(5)]
    return [write(folder / "vitals.csv", ["time,heart rate,respiratory rate", *rows])]


def garmin_sleep(folder):
    names = (
        "sleepStartTimestampGMT",
        "sleepEndTimestampGMT",
        "averageRespiration",
        "sleepWindowConfirmationType",
    )
    found = (
        (14.5, "ENHANCED_CONFIRMED"),
        (16.5, "AUTO_CONFIRMED"),
        (30, "OFF_WRIST"),
        (-1, "MANUALLY_CONFIRMED"),
    )
    nights = [
        dict(zip(names, (*night(day, "%Y-%m-%dT%H:%M:%S.0"), *rest), strict=True))
        | {"scores": {"overall": 7}}
        for day, rest in enumerate(found)
    ]
    return [write(folder / "a.json", [json.dumps([{"retro": False}, *nights], indent=1)])]


def health_connect(folder, table="respiratory_rate_record_table"):
    with closing(sqlite3.connect(folder / "a.db")) as database, database:
        database.execute("PRAGMA page_size = 512")
        database.execute(f"CREATE TABLE {table} (uuid BLOB, time INTEGER, zone_offset INTEGER, rate REAL)")
        rows = [(b"\xff", 1000 * (UNIX + 600 * n), 3600, 14.5 + n) for n in (1, 0)]
        database.executemany(f"INSERT INTO {table} VALUES (?, ?, ?, ?)", rows)
    return [folder / "a.db"]


TEXT_WRITERS = (
    whoop,
    samsung,
    rate_table,
    plain,
    e4,
    polar,
    galaxy,
    maxim,
    banglejs,
    emotibit_raw,
    emotibit_parsed,
    shimmer,
    apple,
    fitbit,
)
# Text that no spreadsheet would save again.
LOG_WRITERS = (opensignals, biopac, json_arrays, serial_log, packet_lists, tagged_rows, garmin_sleep)
BINARY_WRITERS = (embraceplus, edf, garmin, wfdb, matlab, health_connect)
