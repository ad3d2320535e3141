"""The words by which a header or a label gives its meaning away, for exports of no known vendor.

They are English, Spanish, Portuguese, French, German, Italian and Dutch, in lower case and without accents.
"""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple


@lru_cache(maxsize=4096)
def spaced(text: str) -> str:
    """`AvgTalkDuration` and `avg_talk-duration` as `avg talk duration`."""
    apart = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", text)
    letters = (char for char in unicodedata.normalize("NFKD", apart) if not unicodedata.combining(char))
    return " ".join(re.findall(r"[^\W_]+|[#%]", "".join(letters).casefold()))


def says(pattern: str, text: str) -> bool:
    return bool(re.search(pattern, spaced(text)))


class Signs(NamedTuple):
    """What a field's header says, the likeliest first, and what it never says."""

    likely: tuple[str, ...]
    never: str = "^$"

    def rank(self, header: str) -> int | None:
        if says(self.never, header):
            return None
        return next((rank for rank, pattern in enumerate(self.likely) if says(pattern, header)), None)


QUEUE = r"queue|\bcola\b|\bfila\b|warteschlange|wachtrij|file d attente"
TEAM = rf"group|grup|groep|team|equip|{QUEUE}"
WORKER = (
    r"\bagent|assignee|assigned to|\bowner|technici|tecnic|techniker|operator|operador|operatore|resolver|"
    r"analyst|engineer|bearbeiter|mitarbeiter|behandelaar|medewerker|asignado a|atribuido|responsa|"
    r"zugewiesen an|assigne a|assegnato a|toegewezen aan|"
    r"\b(resource|employee|staff|worker)\b"
)
CALLER = (
    r"custom(er)?\b|client|kunde|klant|caller|anrufer|llamante|appelant|beller|"
    r"phone|telef|\bani\b|user|usuario|utilisateur|benutzer|"
    r"requester|reporter|author|e ?mail|account|member|patient|\b(by|por|par|von|door|from)\b"
)
REQUEST = (
    r"ticket|\bcase|incid|issue|request\b|\bsr\b|\bcall|conversation|interaction|session|contact id|"
    r"vorgang|anfrage|anruf|\bfall|\bcaso|solicitud|llamada|chamad|demande|dossier|appel|melding|richiesta"
)
IDENTIFIER = (
    r"\b(id|key|number|no|nr|num|ref|reference|code|numero|nummer|folio|clave|identifi\w+)\b|"
    r"#|(id|nummer|nr)$"
)
UPDATE = (
    r"updat|modif|chang|stamp|event|entry|activit|work date|logged|actualiz|atualiz|cambio|alterac|"
    r"mise a jour|ander|aktualis|zeitstempel|buchung|gewijzigd|wijzig|aggiorn"
)
PROMISE = (
    r"\b(due|sla|target|breach\w*|plan\w*|expect\w*|estimat\w*|deadline|limite?|fallig\w*|venc\w*|echeance)\b|"
    r"time to (resolve|own)|(tempo|tiempo) para|temps de (resolution|prise)"
)
PHONE = (
    r"talk|\baht\b|\bacw\b|hang ?up|hung up|contacts (queued|abandoned)|queue sec|after (call|contact)|"
    r"\bivr\b|\bvru\b|\bring|calls\b|call (dur|len)|speed of answer|offered|disconnect|"
    r"gesprach|anruf(?!er)|"
    r"llamada|chamada|\bligac|\bappels?\b|chiamat|gesprek|\btm[oac]\b"
)
CHAT = r"\bchats?\b.*(start|\bend|dur|time|offered|\bid\b)|(start|\bend|dur|offered).*\bchats?\b"
WRAP_UP = r"wrap|\bacw\b|after (call|contact|chat)|nach(be)?arbeit|\bpost? ?(llamada|atend|appel|call)|nawerk"
ANSWERED = r"answered|handled|accepted|atendid|angenommen|contestad|traites|beantwoord"
_WAIT = (
    r"wait|\bq(ueue)? ?(time|dur|sec)|in queue|speed of answer|time to answer|\basa\b|"
    r"espera|attente|warte|wacht|attesa"
)
_HOLD = r"\bhold|pending|pause|suspen"
_RESOLVED = r"resol|solved|resuel|gelost|losung|opgelost|risol|soluc"
_ENDED = r"\bend|finish|complet|\bdone|hang ?up|disconnect|\bfin\b|\bfim\b|\bfine\b|\beind|erledigt|beendet"
_CLOSED = r"clos|cierre|cerrad|fecha(do|mento)|clotur|ferme|schlossen|abschluss|gesloten|chius"
LATER = rf"{_RESOLVED}|{_ENDED}|{_CLOSED}|{PROMISE}|updat|modif|last|birth|answer|respon"
_NOT_WORK = (
    rf"{_WAIT}|{_HOLD}|{_RESOLVED}|{_CLOSED}|{PROMISE}|{WRAP_UP}|\bring|\bivr|\bvru|respon|reply|elapsed|"
    r"calendar|business|\bage\b|remaining|abandon|idle|outage|down|\bmax|longest|"
    r"\b(date|by|at|id|count|handled|cost|price|amount|score|rating)\b|^(calls|contacts)\b|%"
)

SIGNS = {
    "opened_at": Signs(
        (
            r"enqueu|queue entry|entered queue|queued at",
            r"creat|\bopen|submit|arriv|receiv|report|regist|crea[cdz]|cria[cd]|apertura|abertura|"
            r"ouvert|erstell|eroffn|eingang|angelegt|aangemaakt|aanmaak|interval",
        ),
        rf"{LATER}|\bby\b",
    ),
    "system": Signs(
        (rf"(assign|support|resolv|techn|tecn|agent|owner|work).*({TEAM})", TEAM),
        rf"{CALLER}|time|dur|wait|count|\b(sec(ond)?s?|min(ute)?s?|ms|len(gth)?|size|depth)\b|\bage\b|lead|manager|previous|position",
    ),
    "customer": Signs((r"compan|organi[sz]a|tenant|\bfirma\b|societe|azienda|bedrijf",), rf"{WORKER}|{TEAM}"),
    "priority": Signs(
        (r"prio", r"urgen|dringlich", r"sever|serious|critical|gravi|schwere", r"impact|auswirk"),
        r"confirm|chang",
    ),
    "effort": Signs(
        (
            r"handl(e|ing)|\baht\b|\btm[oa]\b|\bdmt\b|effort|worked|spent|tracked|labou?r|aufwand|"
            r"bearbeitungs|arbeitszeit|trabaj|trabalh|dedicad|gasto|\bpasse\b|consacre|traitement|"
            r"besteed|gewerkt|impiegat",
            r"talk|gesprach|gesprek|conversa|\bbillsec|"
            r"(service|ser|work|actual|agent interaction) (time|dur|len|min|sec|hours)|"
            r"atendim|atencion",
            r"dura[ctz]|dauer|duree|duur|length|^(hours|minutes|minuten|minutos|stunden|horas|heures)$",
        ),
        _NOT_WORK,
    ),
    "started_at": Signs(
        (
            r"answer|connect|pick|work start|(ser|service|talk) start|started|"
            r"angenommen|atendid|contestad|decroch",
            r"first (respon|repl)|initial respon|responded",
        ),
        rf"{PROMISE}|disconnect",
    ),
    "resolved_at": Signs((_RESOLVED, _ENDED, _CLOSED), rf"{PROMISE}|interval"),
    "wait": Signs(
        (_WAIT, r"first (respon|repl)", r"\bring|\btoque|klingel|sonnerie"),
        rf"{PROMISE}|{CALLER}|requester|agent|max|longest|%",
    ),
    "hold": Signs((_HOLD,), rf"{PROMISE}|count|reason"),
    "outcome": Signs(
        (
            r"outcome|disposition|result|ergebnis|esito|abandon|answered|missed|atendid|angenommen",
            r"stat|estado|etat",
        ),
    ),
    "agent": Signs(
        (
            rf"({_RESOLVED}|handled|answered).* (by|por|par|von|durch|door|da)\b",
            WORKER,
            rf"({_CLOSED}).* (by|por|par|von|durch|door|da)\b",
        ),
        rf"{TEAM}|user agent|interactions|count|time|repl|date|comment|"
        r"location|site|region|section|depart",
    ),
    "state": Signs(
        (r"\bstat[eou]|status|estado|etat|zustand", r"activit|aktivit|actividad|stage|phase|step|transition"),
        PROMISE,
    ),
    "updated_at": Signs((UPDATE,), PROMISE),
    "updated_by": Signs((rf"({UPDATE}).*\b(by|por|par|von|durch|door|da)\b",), TEAM),
    "count": Signs(
        (
            r"offered|queued|received|incoming|inbound|presented|arrivals|volum|ofrecid|recibid|recebid|"
            r"entrant|recus|offerts|angebot|eingehend|eingegangen|aangeboden|ricevut",
            r"\b(calls|requests|tickets|contacts|chats|count|total|anrufe|anzahl|llamadas|cantidad|chamadas|"
            r"quantidade|appels|nombre|chiamate|aantal|gesprekken)\b",
        ),
        r"answer|handled|abandon|missed|angenommen|atendid|verpasst|perdid|"
        r"time|dur|sec|min|%|agent|reassign|reopen|mod",
    ),
}

# Labels.
ABANDONED = (
    r"\bhang$|abandon|missed|voice ?mail|no ?answer|unanswered|not answered|\blost\b|perdid|"
    r"no (atendid|contestad)|nao atendid|"
    r"manque|perdu|verpasst|aufgelegt|nicht angenommen|gemist|opgehangen|\bpersa\b"
)
ON_HOLD = (
    r"wait|pending|\bhold|suspend|paused|espera|pendiente|pendente|aguard|attente|\bwarte|wacht|attesa|sospes"
)
NOT_ON_HOLD = r"for (support|agent|triage|assign)|awaiting (assign|triage)"
DONE = (
    rf"^(?!un|re ?open|not |pending|await)(.* )?(\w*({_RESOLVED}|{_CLOSED})|complet|done|finish|"
    r"erledigt|termin|concluid|cancel)"
)
OPEN = (
    r"^(new|open|re ?open|active|assigned|queued|to ?do|backlog|neu|offen|nuevo|novo|nouveau|nuovo|nieuw|"
    r"abi?erto|aperto|ouvert)|progress|andamento|en cur?so|en cours|in bearbeitung|in corso|in behandeling"
)
INBOUND = r"^i$|^(in|inbound|incoming)\b|\b(inbound|incoming)$|eingehend|entra(nte?|ta|da)|recebida|inkomend"
OUTBOUND = (
    r"^(out|outbound|outgoing)\b|\b(outbound|outgoing)$|ausgehend|sali(ente|da)|sa(inte|ida)|efetuada|sortant|"
    r"uscita|uitgaand|^(o|manual|preview|auto ?dial)$"
)
DIALLED = r"\bcalled\b|\bcallee\b|\bdiall?ed\b|\bdnis\b"
INTERNAL = r"^intern(al|e|a|o)?( call)?$"
VOID = (
    r"^(is |closed )?(spam|junk|merged|deleted|removed|zusammengefuhrt|geloscht|fusionn?(e|ado)|eliminado)$"
)
MACHINE = r"^(system|sistema|(chat ?)?bot|virtual (agent|assistant)|ivr)$"
YES = r"^(y|yes|true|1|si|sim|oui|ja|j)$"
NO = r"^(n|no|false|0|nao|non|nein|nee)$"
