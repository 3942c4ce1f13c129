"""The views of `serve` and `token`."""

from collections.abc import Iterator

from reldb.manage.tokens.result import NewToken, ServeResult, TokensResult
from reldb.render.blocks import Block, Paragraph, Table
from reldb.wording import Language


def serving(result: ServeResult, say: Language) -> Iterator[Block]:
    if result.sign_in_link:
        yield Paragraph(say("web.serve.first", database=result.database), "finding")
        yield Paragraph(result.sign_in_link)
    else:
        yield Paragraph(say("web.serve.again", database=result.database, url=result.url), "finding")
    yield Paragraph(say("web.serve.more"), "note")


def new_token(result: NewToken, say: Language) -> Iterator[Block]:
    yield Paragraph(say("web.token.new", name=result.name, role=say(f"web.role.{result.role}")), "finding")
    yield Paragraph(result.sign_in_link)
    yield Paragraph(say("web.token.bearer", token=result.token), "note")


def tokens(result: TokensResult, say: Language) -> Iterator[Block]:
    if not result.tokens:
        yield Paragraph(say("web.token.none"))
        return
    headers = [say(f"web.token.{name}") for name in ("name", "role", "created", "revoked")]
    rows = [(t.name, t.role, say.date(t.created), say.date(t.revoked)) for t in result.tokens]
    yield Table("", headers, rows, text_columns=4)
