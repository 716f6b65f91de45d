"""The words of addresses in several languages, in lower case and without accents."""

# ruff: noqa: RUF001


def _table(text: str) -> dict[str, tuple[str, ...]]:
    pairs = (entry.split("=") for entry in text.split())
    return {short: tuple(full.split("/")) for shorts, full in pairs for short in shorts.split("/")}


# Kinds of street, as words of their own.
KINDS = _table("""
    st=street/saint/sankt/sint str=strasse/straat/street/strada rd=road ave=avenue
    av/avda/avd=avenue/avenida/avinguda blvd/bd/bld/boul/bul=boulevard/bulevar/bulevardi ln=lane
    dr=drive/doctor/doktor/doutor ct=court pl=place/platz/plaza/plein/plac/plass sq=square
    ter/terr/tce=terrace hwy=highway pkwy/pky=parkway cir=circle cres=crescent cl=close
    gdns=gardens aly=alley wy=way trl=trail expy=expressway gr=grove pde=parade
    r=rue/rua ch/chem=chemin imp=impasse all=allee rte=route fbg=faubourg qu=quai
    c/cll=calle/carrer pza/plz=plaza ctra=carretera pso=paseo cra=carrera trav/tv=travessa
    pc/pca=praca estr=estrada al=alameda/aleja lg/lgo=largo v=via/vei/vag/vej vle=viale
    pzza=piazza cso=corso ul=ulica/ulitsa nam=namesti u=utca k=katu/kuja t=tie kj=kuja
    g/gt=gasse/gata/gate/gade ул=улица пр/просп=проспект/проезд пер=переулок пл=площадь
    наб=набережная ш=шоссе бул=бульвар вул=вулиця
""")
# Words that tell one street from its neighbour of nearly the same name.
SIDES = _table("""
    n=north s=south/san/sao e=east w=west ne=northeast nw=northwest se=southeast sw=southwest
    pohj=pohjoinen et/etel=etelainen it=itainen lant=lantinen upr=upper lwr=lower ob=obere/oberer
    unt=untere/unterer б/бол=большая/большой м/мал=малая/малый
""")
_TITLES = _table("""
    mt=mount ft=fort ste=sainte sta=santa sto=santo gen/gal/gral=general prof=professor
    pres=presidente cel=coronel mal=marechal jr=junior first=1 second=2 third=3 fourth=4 fifth=5
    sixth=6 seventh=7 eighth=8 ninth=9 tenth=10 eleventh=11 twelfth=12
""")
ABBREVIATIONS = KINDS | SIDES | _TITLES
# Kinds of street that are joined to the name, as in Bahnhofstr. and Mannerheimint.
ENDINGS = _table("""
    str=strasse/straat/strade pl=platz/plein/plass g=gasse/gatan/gata/gade gt=gata/gaten w=weg
    k=katu/kuja kj=kuja t=tie v=vagen/veien/vej vn=veien ln=laan gr=gracht
""")
KIND_WORDS = frozenset(word for words in (*KINDS.values(), *ENDINGS.values()) for word in words)
SIDE_WORDS = frozenset(word for words in SIDES.values() for word in words)

# These go with a number or a letter that says where to go inside the building.
INSIDE = frozenset(
    [
        "#",
        "apt",
        "apartment",
        "appt",
        "app",
        "apto",
        "ap",
        "flat",
        "unit",
        "suite",
        "ste",
        "room",
        "rm",
        "floor",
        "fl",
        "level",
        "stair",
        "stairs",
        "staircase",
        "entrance",
        "door",
        "as",
        "asunto",
        "bst",
        "rappu",
        "porras",
        "krs",
        "kerros",
        "lgh",
        "lagenhet",
        "tr",
        "trappa",
        "vaning",
        "uppgang",
        "oppgang",
        "etg",
        "etasje",
        "leil",
        "whg",
        "wohnung",
        "top",
        "stiege",
        "stg",
        "stock",
        "og",
        "eg",
        "etage",
        "tur",
        "eingang",
        "esc",
        "escalier",
        "escalera",
        "porte",
        "piso",
        "planta",
        "puerta",
        "andar",
        "sala",
        "conj",
        "bloco",
        "int",
        "interno",
        "scala",
        "piano",
        "bus",
        "lok",
        "кв",
        "квартира",
        "оф",
        "офис",
        "подъезд",
        "эт",
        "этаж",
    ]
)
# These announce the house number.
BEFORE_NUMBER = frozenset(["no", "nr", "nro", "num", "number", "numero", "д", "дом"])
NUMBER_SUFFIXES = frozenset(("bis", "ter", "quater"))
# A country says nothing about which door is meant.
COUNTRIES = [
    "\n    Finland",
    " Suomi",
    " Liechtenstein",
    " Fürstentum Liechtenstein",
    " Germany",
    " Deutschland",
    " Austria",
    "\n    Österreich",
    " Switzerland",
    " Schweiz",
    " Suisse",
    " France",
    " Spain",
    " España",
    " Italy",
    " Italia",
    " Portugal",
    "\n    Brazil",
    " Brasil",
    " Netherlands",
    " Nederland",
    " Belgium",
    " België",
    " Belgique",
    " Sweden",
    " Sverige",
    " Norway",
    "\n    Norge",
    " Denmark",
    " Danmark",
    " Poland",
    " Polska",
    " Russia",
    " Россия",
    " Ireland",
    " United Kingdom",
    " UK",
    " England",
    "\n    Scotland",
    " Wales",
    " United States",
    " United States of America",
    " USA",
    " US",
    " Canada",
    " Australia",
    "\n    New Zealand",
    " India",
    " Vietnam",
    " Việt Nam",
    " FI",
    " FIN",
    " FL",
    " LI",
    " DE",
    " AT",
    " CH",
    " FR",
    " NL\n",
]
