"""Gives the core in this folder to slang and PeakRDL."""

import json
import subprocess
from pathlib import Path
from xml.etree import ElementTree

from pyslang.driver import Driver


def check_with_slang():
    driver = Driver()
    driver.addStandardArgs()
    assert driver.parseCommandLine("slang -Werror " + " ".join(map(str, Path().glob("*/*.v"))))
    assert driver.processOptions() and driver.parseAllSources() and driver.runFullCompilation()


def check_register_map():
    subprocess.run(["peakrdl", "ip-xact", "pwdpd.rdl", "-o", "pwdpd.xml"], check=True)

    def number(element, path):
        text = element.findtext("/".join("{*}" + tag for tag in path.split("/")))
        return None if text is None else int(text.replace("'h", "0x"), 0)

    def field_of(element):
        return element.findtext("{*}name"), *(
            number(element, path) for path in ["bitOffset", "bitWidth", "resets/reset/value"]
        )

    def listed(field):
        reset = None if field["behaviour"] == "window" else field["reset"] % 2 ** field["bits"]
        return field["name"], field["lsb"], field["bits"], reset

    exported = [
        (
            register.findtext("{*}name"),
            number(register, "addressOffset"),
            list(map(field_of, register.findall("{*}field"))),
        )
        for register in ElementTree.parse("pwdpd.xml").findall(".//{*}register")
    ]
    manifest = json.loads(Path("manifest.json").read_text())["registers"]
    assert exported == [
        (register["name"], register["offset"], list(map(listed, register["fields"]))) for register in manifest
    ]
    print(len(exported), "registers agree")


check_with_slang()
check_register_map()
