"""Files that wait between a preview and their import."""

from dataclasses import dataclass
from datetime import timedelta

from sqlmodel import col, delete, select

from facetwise.app.errors import NotFound
from facetwise.app.limits import MAX_NAME_LENGTH
from facetwise.app.service import Service
from facetwise.app.storage.tables import UploadRow, is_id, now
from facetwise.app.studies.records.record import lock_study
from facetwise.app.studies.records.text import clean_file_name

KEPT_FOR = timedelta(days=1)
KEPT_PER_STUDY = 20


@dataclass(frozen=True)
class Upload:
    name: str
    data: bytes


def hold_upload(service: Service, name: str, data: bytes, study_id: str | None = None) -> str:
    row = UploadRow(study_id=study_id, name=clean_file_name(name, MAX_NAME_LENGTH), data=data)
    surplus = select(UploadRow.id).where(UploadRow.study_id == study_id).order_by(col(UploadRow.at).desc())
    stale = (col(UploadRow.at) < now() - KEPT_FOR) | col(UploadRow.id).in_(surplus.offset(KEPT_PER_STUDY - 1))
    with service.database.write() as session:
        if study_id is not None:
            lock_study(service.seat(study_id), session)
        session.exec(delete(UploadRow).where(stale).execution_options(synchronize_session=False))
        session.add(row)
    return row.id


def read_upload(service: Service, upload_id: str, study_id: str | None = None) -> Upload:
    with service.database.read() as session:
        row = session.get(UploadRow, upload_id) if is_id(upload_id) else None
        if row is None or row.study_id != study_id or row.at < now() - KEPT_FOR:
            raise NotFound("That file is no longer here. Upload it again.")
        return Upload(row.name, row.data)
