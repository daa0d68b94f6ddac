import errno
import hashlib
import os
import random
import resource
import struct
import threading
from pathlib import Path

import pytest
from operator_samples import FIELDS, random_operator
from sage.all import (
    AA,
    CC,
    GF,
    QQ,
    RR,
    CyclotomicField,
    NumberField,
    QQbar,
    QuadraticField,
    UniversalCyclotomicField,
    load,
    matrix,
    save,
)

from sage_mct.kernels import deadline
from sage_mct.operators import (
    ODE,
    FirstOrderSystem,
    Recurrence,
    load_operator,
    parse_operator,
    save_operator,
)

SAMPLES = Path(__file__).parent / "version1"
t = QQ["t"].gen()


def samples():
    """What the files of version 1 hold. Those files must never be written again."""
    a, n, x = QQ["a,n,x"].fraction_field().gens()
    matrices = {n: matrix([[x, 0], [0, 1 / a]]), x: matrix([[n / x, 0], [0, 0]])}
    return {
        "ode": ODE([-t, 10**40, 7 * t**2], proved=True),
        "ode-mod-p": ODE([-t, 0, 7]).modulo(2**61 - 1),
        "ode-mod-9": ODE([GF(9, "z").gen(), GF(9, "z")["t"].gen()]),
        "ode-gaussian": ODE([t * QuadraticField(-1, "i").gen(), 2]) * (1 / t),
        "recurrence": Recurrence([-4 * n - 2 * a, n + 1], variable="n"),
        "system": parse_operator("[Sn - x, x*Dx - n]", "sage"),
        "first-order": FirstOrderSystem(["1", "x*y"], matrices, [1, a / 3], [n], proved=True),
    }


@pytest.fixture
def path(tmp_path):
    return tmp_path / "L.mct"


@pytest.mark.parametrize("file", sorted(SAMPLES.iterdir()), ids=lambda file: file.name)
def test_files_of_version_1_open(file):
    value = samples()[file.stem]
    again = load_operator(file) if file.suffix == ".mct" else load(str(file))
    assert type(again) is type(value) and again == value and again.is_proved() == value.is_proved()


@pytest.mark.parametrize("name", samples())
def test_round_trips(name, path):
    value = samples()[name]
    save_operator(value, path)
    save(value, str(path) + ".sobj")
    for again in (load_operator(path), load(str(path) + ".sobj")):
        assert type(again) is type(value) and again == value
        assert again.is_proved() == value.is_proved()


def more_fields():
    x = QQ["x"].gen()
    gaussian = QuadraticField(-1, "i")
    return {
        "GF(2^127-1)": GF(2**127 - 1),
        "GF(2^20)": GF(2**20, "z"),
        "own modulus": GF(25, "z", modulus=GF(5)["x"]([2, 0, 1])),
        "real embedding": NumberField(x**3 - 2, "c", embedding=RR(1.26)),
        "complex embedding": NumberField(x**3 - 2, "c", embedding=CC(-0.6, -1.1)),
        "exact embedding": NumberField(x**3 - 2, "c", embedding=AA(2).nth_root(3)),
        "negative root": NumberField(x**2 - 2, "r", embedding=RR(-1.4)),
        "not monic": NumberField(2 * x**2 - 3, "r"),
        "relative": gaussian.extension(gaussian["y"]([-gaussian.gen() - 2, 0, 1]), "r"),
        "QQ(zeta4)": CyclotomicField(4),
        "tower": QQ["a"].fraction_field()["b"].fraction_field(),
    }


@pytest.mark.parametrize("name", [*FIELDS, *more_fields()])
def test_every_field(name, path):
    L = random_operator(random.Random(1), {**FIELDS, **more_fields()}[name])
    for value in (L, L.monic(), L - L):
        save_operator(value, path)
        again = load_operator(path)
        assert again == value and repr(again) == repr(value)


@pytest.mark.parametrize(
    "c", [QQbar(-2).sqrt() + 1, -AA(3).sqrt(), UniversalCyclotomicField().gen(7) / 2]
)
def test_infinite_extensions(c, path):
    L = ODE([c * t + 3, t])
    save_operator(L, path)
    assert (
        load_operator(path).list() == L.list() and load_operator(path).base_ring() is L.base_ring()
    )


def test_a_file_of_several_frames_is_compact(path):
    rng = random.Random(2)
    L = ODE([QQ["t"]([rng.getrandbits(8000) - 2**7999 for _ in range(900)]) for _ in range(3)])
    save_operator(L, path)
    assert load_operator(path) == L and path.stat().st_size < 1.01 * 3 * 900 * 1000
    data, frame = path.read_bytes(), 2**20 + 20
    path.write_bytes(data[: 12 + frame] + data[12 + 2 * frame :])
    with pytest.raises(ValueError, match="checksum"):
        load_operator(path)


def test_every_truncation_and_every_changed_byte_is_noticed(path):
    data = (SAMPLES / "ode.mct").read_bytes()
    for k in range(len(data)):
        path.write_bytes(data[:k])
        with pytest.raises(ValueError, match="L.mct: the file is (truncated|empty)"):
            load_operator(path)
        path.write_bytes(data[:k] + bytes([data[k] ^ 1 << k % 8]) + data[k + 1 :])
        with pytest.raises(ValueError, match="corrupt|truncated|newer|not in the format"):
            load_operator(path)


def test_other_files(path):
    data = (SAMPLES / "ode.mct").read_bytes()
    for content, word in [
        (data[:8] + struct.pack("<I", 3) + data[12:], "version 3: it needs a newer sage_mct"),
        (data + b"\0", "after its end"),
        (data.replace(b"\r\n", b"\n"), "text mode"),
        (b"7*Dt^2 - t", "dialect"),
        ((SAMPLES / "ode.sobj").read_bytes(), r"load\(\)"),
    ]:
        path.write_bytes(content)
        with pytest.raises(ValueError, match=word):
            load_operator(path)
    with pytest.raises(TypeError, match="expected an ODE"):
        save_operator(path, ODE([1]))


def test_a_pickle_from_a_later_release():
    rebuild, (_, *state) = ODE([t, 1]).__reduce__()
    with pytest.raises(ValueError, match="newer"):
        rebuild(4, *state)


def sealed(head, payload):
    """A file with right checksums, made as docs/formats.rst says."""
    data, digest = head, hashlib.sha256(head)
    for part in (payload, b""):
        frame = struct.pack("<I", len(part)) + part
        digest.update(frame)
        data += frame + digest.digest()[:16]
    return data


def test_fuzz_behind_the_checksums(path):
    rng, read = random.Random(3), 0
    files = [file.read_bytes() for file in sorted(SAMPLES.glob("*.mct"))]
    assert all(sealed(data[:12], data[16:-36]) == data for data in files)
    for _ in range(1500):
        data = rng.choice(files)
        payload = bytearray(data[16:-36])
        for _ in range(rng.randrange(1, 3)):
            k = rng.randrange(len(payload))
            payload[k : k + rng.choice([1, 1, 1, 0, 2])] = [
                rng.choice([*b"\0\1\2\3\4-09[]", rng.randrange(256)])
            ]
        path.write_bytes(sealed(data[:12], bytes(payload)))
        try:
            value = load_operator(path)
        except ValueError as error:
            assert "corrupt" in str(error) or "limit" in str(error)
        else:
            assert repr(value)
            read += 1
    assert read > 10


def test_a_failed_write_keeps_the_earlier_file(path):
    small, large = ODE([t, 1]), ODE([(t + 1) ** 2000, 1])
    save_operator(small, path)
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, before[1]))
    try:
        with pytest.raises(OSError, match="disk is full.*earlier file is unchanged") as caught:
            save_operator(large, path)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
    assert caught.value.errno == errno.EFBIG
    with pytest.raises(TimeoutError), deadline(-1):
        save_operator(large, path)
    assert load_operator(path) == small and list(path.parent.iterdir()) == [path]
    with pytest.raises(FileNotFoundError, match="cannot write .*nowhere"):
        save_operator(small, path.parent / "nowhere" / "L.mct")


def test_links_modes_and_pipes_survive(path):
    link, pipe, L = path.with_name("link"), path.with_name("pipe"), ODE([t, 1])
    path.touch(0o600)
    link.symlink_to(path)
    save_operator(L, link)
    assert link.is_symlink() and load_operator(path) == L and path.stat().st_mode & 0o777 == 0o600
    os.mkfifo(pipe)
    writer = threading.Thread(target=save_operator, args=(L, pipe), daemon=True)
    writer.start()
    assert load_operator(pipe) == L and pipe.is_fifo()
    writer.join()
