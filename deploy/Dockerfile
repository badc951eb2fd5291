ARG PYTHON_IMAGE=python:3.11.14-slim-bookworm

FROM ${PYTHON_IMAGE} AS build
RUN apt-get update && apt-get install --yes --no-install-recommends g++
RUN python -m venv /opt/hubbub
ENV PATH=/opt/hubbub/bin:$PATH PIP_NO_CACHE_DIR=1
WORKDIR /source
# The dependencies and the model come first, so that a change to the code does not fetch them again.
COPY pyproject.toml constraints.txt ./
COPY scripts/requirements.py scripts/
# Kafka's, Redis's and PostgreSQL's clients are among the dependencies. The extras cut every language into words.
RUN python scripts/requirements.py dependencies cjk icu > /tmp/requirements.txt \
    && pip install --constraint constraints.txt --requirement /tmp/requirements.txt \
    && python -m spacy download en_core_web_sm
COPY . .
RUN pip install --constraint constraints.txt --no-deps .

FROM ${PYTHON_IMAGE}
RUN useradd --uid 10001 --no-create-home hubbub && install --directory --owner hubbub /data
COPY --from=build /opt/hubbub /opt/hubbub
ENV PATH=/opt/hubbub/bin:$PATH PYTHONUNBUFFERED=1
USER 10001
WORKDIR /data
EXPOSE 8000
ENTRYPOINT ["hubbub"]
CMD ["--help"]
