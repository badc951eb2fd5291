ARG PYTHON_IMAGE=python:3.11.14-slim-bookworm

FROM ${PYTHON_IMAGE} AS build
RUN apt-get update && apt-get install --yes --no-install-recommends g++
RUN python -m venv /opt/hubbub
ENV PATH=/opt/hubbub/bin:$PATH PIP_NO_CACHE_DIR=1
WORKDIR /source
# The dependencies and the model come first, so that a change to the code does not fetch them again.
COPY pyproject.toml constraints.txt ./
RUN python -c "import tomllib; print(*tomllib.load(open('pyproject.toml', 'rb'))['project']['dependencies'], sep='\n')" \
        > /tmp/requirements.txt \
    && pip install --constraint constraints.txt --requirement /tmp/requirements.txt \
    && python -m spacy download en_core_web_sm
COPY . .
RUN pip install --constraint constraints.txt '.[cjk]'

FROM ${PYTHON_IMAGE}
RUN useradd --uid 10001 --no-create-home hubbub && install --directory --owner hubbub /data
COPY --from=build /opt/hubbub /opt/hubbub
ENV PATH=/opt/hubbub/bin:$PATH PYTHONUNBUFFERED=1
USER 10001
WORKDIR /data
EXPOSE 8000
ENTRYPOINT ["hubbub"]
CMD ["--help"]
