"""Who may use a route. Every route takes exactly one of the aliases at the end, and a test checks that it does."""

from dataclasses import dataclass
from typing import Annotated

from fastapi import Depends, Request
from fastapi.security import HTTPBearer

from facetwise.app.access.sessions import signed_in
from facetwise.app.access.tokens import Holder
from facetwise.app.errors import Forbidden
from facetwise.app.service import Role, Seat, Service

# Only documents the scheme: `signed_in` reads the header, beside the cookies.
Bearer = Annotated[object, Depends(HTTPBearer(auto_error=False, description="The admin's token or an invitation's."))]


@dataclass(frozen=True)
class Rule:
    """`roles` is None where no token is needed."""

    roles: tuple[Role, ...] | None

    def choose(self, holders: list[Holder], study_id: str | None) -> Holder:
        here = [holder for holder in holders if holder.study_id in (None, study_id)]
        for holder in here:
            if holder.person.role in (self.roles or ()):
                return holder
        if here:
            raise Forbidden(f"An invitation as {here[0].person.role} does not allow this.")
        raise Forbidden("Your invitation is for another study." if study_id else "Only the admin can do this.")


class Anyone(Rule):
    async def __call__(self, request: Request) -> Service:
        service: Service = request.app.state.service
        return service


class OnServer(Rule):
    def __call__(self, request: Request, _bearer: Bearer) -> Service:
        self.choose(signed_in(request, None), None)
        service: Service = request.app.state.service
        return service


class AtStudy(Rule):
    def __call__(self, request: Request, study_id: str, _bearer: Bearer) -> Seat:
        holder = self.choose(signed_in(request, study_id), study_id)
        return Seat(request.app.state.service, study_id, holder.person)


class AnsweringAtStudy(AtStudy):
    def choose(self, holders: list[Holder], study_id: str | None) -> Holder:
        # An admin who has opened a judge's link answers as that judge.
        return super().choose(holders[::-1], study_id)


Public = Annotated[Service, Depends(Anyone(None))]
Admin = Annotated[Service, Depends(OnServer(("admin",)))]
Member = Annotated[Seat, Depends(AtStudy(("admin", "judge", "experimenter", "viewer")))]
Answering = Annotated[Seat, Depends(AnsweringAtStudy(("admin", "judge", "experimenter")))]
Running = Annotated[Seat, Depends(AtStudy(("admin", "experimenter")))]
Reading = Annotated[Seat, Depends(AtStudy(("admin", "experimenter", "viewer")))]
Managing = Annotated[Seat, Depends(AtStudy(("admin",)))]
