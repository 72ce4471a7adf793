FROM python:3.11-slim AS build
COPY . /src
RUN python -m venv /opt/venue && /opt/venue/bin/pip install --no-cache-dir -c /src/requirements.lock '/src[cluster]'

FROM python:3.11-slim
RUN groupadd --gid 10001 venue \
    && useradd --uid 10001 --gid venue --no-create-home --home-dir /var/lib/venue --shell /usr/sbin/nologin venue \
    && install -d -o venue -g venue -m 0700 /var/lib/venue
COPY --from=build /opt/venue /opt/venue
ENV PATH=/opt/venue/bin:$PATH
USER 10001
WORKDIR /var/lib/venue
# Mount the configuration at /etc/venue, with `data_dir: /var/lib/venue/data` and both servers on 0.0.0.0.
VOLUME /var/lib/venue
EXPOSE 9878 8080
HEALTHCHECK --interval=10s --timeout=5s --start-period=60s \
    CMD ["python", "-m", "venue.ctl.probe", "/etc/venue/venue.yaml"]
ENTRYPOINT ["venue"]
CMD ["run", "/etc/venue/venue.yaml"]
