"""Settings: a flag wins over a FACETWISE_* variable, which wins over the default."""

import re
from pathlib import Path
from typing import Any, Literal
from urllib.parse import urlsplit

from pydantic import Field, SecretStr, ValidationError, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from facetwise.app.errors import from_pydantic

DATABASE_FILE = "facetwise.db"


class Settings(BaseSettings):
    model_config = SettingsConfigDict(
        env_prefix="FACETWISE_", env_ignore_empty=True, frozen=True, str_strip_whitespace=True
    )

    data_dir: Path = Path("data")
    database_url: SecretStr | None = None
    admin_token: SecretStr | None = None
    host: str = "127.0.0.1"
    port: int = Field(8000, ge=0, le=65535)
    public_url: str = ""
    allowed_hosts: str = ""
    trusted_proxies: str = "127.0.0.1,::1"
    worker: bool = True
    solvers: int = Field(2, ge=1, le=64)
    step_timeout: float = Field(120, gt=0, le=86_400)
    work_ahead: bool = True
    log_level: Literal["debug", "info", "warning", "error"] = "info"

    @field_validator("public_url")
    @classmethod
    def _check_public_url(cls, url: str) -> str:
        if url and not re.fullmatch(r"https?://[\w.\-:\[\]]+(/[\w.~-]+)*/?", url, re.ASCII):
            raise ValueError("write it as https://lab.example.com or https://lab.example.com/facetwise")
        return url.rstrip("/")

    @field_validator("log_level", mode="before")
    @classmethod
    def _ignore_case(cls, level: object) -> str:
        return str(level).lower()

    @property
    def root_path(self) -> str:
        return urlsplit(self.public_url).path


def load_settings(**flags: Any) -> Settings:
    """Read the settings. A flag that is None was not given."""
    try:
        return Settings(**{name: value for name, value in flags.items() if value is not None})
    except ValidationError as error:
        named = [{**each, "loc": [f"FACETWISE_{each['loc'][0]}".upper()]} for each in error.errors()]
        raise from_pydantic(named) from None
