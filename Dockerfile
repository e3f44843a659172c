FROM python:3.11-slim AS build
WORKDIR /source
COPY . .
RUN python -m venv /opt/facetwise && /opt/facetwise/bin/pip install --no-cache-dir --constraint pinned.txt .

FROM python:3.11-slim
RUN useradd --uid 10001 --create-home facetwise && install -d -o 10001 -m 700 /data
COPY --from=build /opt/facetwise /opt/facetwise
ENV PATH=/opt/facetwise/bin:$PATH FACETWISE_HOST=0.0.0.0 FACETWISE_PORT=8000 FACETWISE_DATA_DIR=/data
USER 10001
VOLUME /data
EXPOSE 8000
# The image has no curl. A proxy in the environment must not be asked.
HEALTHCHECK --interval=15s --timeout=10s --start-period=60s CMD ["python", "-c", \
    "import http.client, os; c = http.client.HTTPConnection('127.0.0.1', int(os.environ['FACETWISE_PORT'])); c.request('GET', '/healthz'); raise SystemExit(c.getresponse().status != 200)"]
ENTRYPOINT ["facetwise"]
CMD ["serve"]
