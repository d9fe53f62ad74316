# From the repository's root:  docker build --file deploy/Dockerfile --tag simvenue:local .

# The full image has a compiler, for any dependency that has no wheel, as lmdb has none for 3.15.
FROM python:3.15-bookworm AS build
WORKDIR /src
COPY README.md constraints.txt pyproject.toml ./
COPY actors actors
COPY codecs codecs
COPY namespace namespace
COPY ops ops
COPY store store
RUN python -m venv /opt/simvenue \
    && /opt/simvenue/bin/pip install --no-cache-dir --constraint constraints.txt .

FROM python:3.15-slim-bookworm
RUN groupadd --gid 10001 simvenue \
    && useradd --uid 10001 --gid 10001 --no-create-home --no-log-init simvenue \
    && install --directory --owner 10001 --group 10001 --mode 700 /var/lib/simvenue
COPY --from=build /opt/simvenue /opt/simvenue
ENV PATH=/opt/simvenue/bin:$PATH \
    SIMVENUE_DATA=/var/lib/simvenue
USER 10001:10001
VOLUME /var/lib/simvenue

# HTTP, FIX 4.2, UTP Direct and MMTP
EXPOSE 8480 9878 9880 9881 9901-9906 9911
# MEFF's binary API, market data and FIX
EXPOSE 8101-8102 8301-8302 8355-8356 8371-8372 8501-8502 8555-8556 8571-8572

# `ctl` finds the port in the data folder, and the certificate too if there is TLS.
HEALTHCHECK --interval=15s --timeout=10s --start-period=10m CMD ["simvenue", "ctl", "clock"]
ENTRYPOINT ["simvenue"]
CMD ["run", "--host", "0.0.0.0", "--config", "/etc/simvenue/simvenue.toml"]
