"""The tiny desk, with people to roster."""

from tiny_desk import write_desk

# The second would be a formula, and the third markup.
NAMES = [
    "Zebedee 1",
    "=Zebedee 2",
    '<img src=x onerror="alert(1)">Zebedee/3;',
    *(f"Zebedee {one}" for one in range(4, 10)),
]


def write_rostered_desk(folder, keys="", **settings):
    config = write_desk(
        folder,
        ["north"],
        bottom=f'[systems.north.roster]\npeople = "people.csv"\nweeks = 2\n{keys}',
        **settings,
    )
    config.write_text('timezone = "Europe/Amsterdam"\n' + config.read_text())
    quoted = [name.replace('"', '""') for name in NAMES]
    rows = [f'"{name}",{"senior" if place < 5 else "junior"},30\n' for place, name in enumerate(quoted)]
    (folder / "people.csv").write_text("".join(["person,skill,hours\n", *rows]))
    return config
