# From the project's root: docker build -f docker/Dockerfile -t tusklet .
FROM node:22-alpine AS build
WORKDIR /source
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts
COPY scripts/build.js scripts/bundle-scripts.js scripts/exercise.js scripts/
COPY src src
RUN npm run build && npm prune --omit=dev --omit=peer --ignore-scripts

FROM node:22-alpine
COPY --from=build /source/package.json /opt/tusklet/
COPY --from=build /source/node_modules /opt/tusklet/node_modules
COPY --from=build /source/dist /opt/tusklet/dist
COPY docker/entrypoint.sh docker/pg_isready /usr/local/bin/
RUN ln -s /opt/tusklet/dist/cli.cjs /usr/local/bin/tusklet \
  && mkdir /docker-entrypoint-initdb.d /var/lib/tusklet \
  && chown node:node /var/lib/tusklet
USER node
VOLUME /var/lib/tusklet
EXPOSE 5432
HEALTHCHECK --interval=2s --timeout=5s --start-period=5m CMD ["pg_isready"]
ENTRYPOINT ["entrypoint.sh"]
