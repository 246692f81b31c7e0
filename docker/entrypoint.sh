#!/usr/bin/env bash
# Runs the server for `neo4j`, and the admin tool for `neo4j-admin ...`.
set -euo pipefail

# In a variable's name, two underscores stand for one, and one for a dot.
for name in "${!NEO4J_@}"; do
  key=${name#NEO4J_}
  if [[ $key == [a-z]* ]]; then
    key=${key//_/.}
    printf '%s=%s\n' "${key//../_}" "${!name}"
  fi
done >conf/neo4j.conf

export NEO4J_CONF=$NEO4J_HOME/conf
java=(java @java.args -cp 'lib/*:/plugins/*')
if [[ $1 == neo4j-admin ]]; then
  exec "${java[@]}" "-Xmx${HEAP_SIZE:-2g}" org.neo4j.cli.AdminTool "${@:2}"
fi

if [[ ${NEO4J_AUTH:-} != neo4j/* ]]; then
  echo "ERROR set NEO4J_AUTH to neo4j/PASSWORD" >&2
  exit 1
fi
if [[ ! -e data/dbms/auth.ini ]]; then
  # Java expands the file, so no process list shows the password.
  printf 'org.neo4j.cli.AdminTool dbms set-initial-password "%s"\n' "${NEO4J_AUTH#neo4j/}" >conf/args
  "${java[@]}" @conf/args
  rm conf/args
fi
unset NEO4J_AUTH
heap=${NEO4J_server_memory_heap_max__size:-1g}
# Java replaces this shell, so that it gets the engine's signal and stops cleanly.
exec "${java[@]}" "-Xms$heap" "-Xmx$heap" "$MAIN_CLASS" \
  "--home-dir=$NEO4J_HOME" "--config-dir=$NEO4J_CONF" --console-mode
