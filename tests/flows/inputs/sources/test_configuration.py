import pytest

from pulling import configure
from sasoc_flows.errors import InputError
from vendor_servers import SECRET

DESK = '[sources.desk]\nkind = "jira"\nsecret_env = "DESK_SECRET"\n'
SITE = f'{DESK}url = "https://desk.example.com"\n'
SQL = '[sources.desk]\nkind = "sql"\nquery = "SELECT 1"\n'


@pytest.mark.parametrize(
    "text",
    [
        f'{SITE}token = "hunter2"',
        f'{SITE}Client-Secret = "hunter2"',
        f"{SITE}password = hunter2",
        f"{SITE}# it is {SECRET}",
        f'{SITE}user = "{SECRET}"',
        f"{SITE}# was postgresql://reader:hunter2@db/desk",
        f'{DESK}url = "https://hunter2@desk.example.com"',
        f'{DESK}url = "https://desk.example.com/?api_key=hunter2"',
        f'{SQL}url = "postgresql://reader:hunter2@db/desk"',
        f'{SQL}url = "postgresql://reader:x/hunter2@db/desk"',
        f"{SQL}url = postgresql://reader:hunter2@db/desk",
        f'{SQL}url = "postgresql://db/desk?user=reader&password=hunter2"',
        f'{SQL}url = "mssql+pyodbc:///?odbc_connect=DRIVER%3D{{SQL Server}}%3BPWD%3Dhunter2"',
        f'{SQL}url = "sqlite:///desk.db"\nsecret_env = "Hunter2-hunter2"',
        '[sources]\ndesk = "postgresql://reader:hunter2@db/desk"',
    ],
)
def test_a_secret_in_the_text_is_refused_and_not_repeated(tmp_path, text):
    with pytest.raises(InputError) as refusal:
        configure(tmp_path, text + "\n")
    assert "hunter2" not in str(refusal.value)
    assert SECRET not in str(refusal.value)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("", "logs.paths: the key is missing"),
        (f'{DESK}url = "http://desk.example.com"', "sources.desk.url: plain HTTP"),
        (f'{DESK}url = "http://127.0.0.1.example.com"', "plain HTTP"),
        (f'{DESK}url = "desk.example.com"', "write the site's address"),
        (SITE.replace("jira", "jirra"), 'did you mean "jira"'),
        (SITE.replace("jira", "zendesk"), "sources.desk.client_id: the key is missing"),
        (SITE.replace("jira", "freshdesk") + 'query = "x"', "a freshdesk source has no such setting"),
        (SITE.replace('secret_env = "DESK_SECRET"', ""), "sources.desk.secret_env: the key is missing"),
        (SITE.replace("sources.desk", 'sources."../desk"'), "the name is a folder's too"),
        (f'{SITE}query = "project = A) OR (project = B"', "do not pair"),
        (f'{SITE}query = "project = A order by key"', "the pull chooses the order"),
        ('[sources.desk]\nkind = "sql"\nurl = "sqlite:///desk.db"', "sources.desk.query: the key is missing"),
    ],
)
def test_a_wrong_source_is_explained(tmp_path, text, said):
    with pytest.raises(InputError, match=said):
        configure(tmp_path, text + "\n")


@pytest.mark.parametrize(
    "url", ["http://localhost:8080/jira", "http://[::1]:8080", "https://desk.example.com/"]
)
def test_a_source_needs_no_logs_table(tmp_path, url):
    assert configure(tmp_path, f'{DESK}url = "{url}"\n').sources["desk"].url == url
