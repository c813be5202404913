# Writes OUTPUT, a C file that holds one hash of the files listed in the file SOURCES.
file(STRINGS ${SOURCES} sources ENCODING UTF-8)
set(hashes "")
foreach(source ${sources})
    file(SHA256 ${source} hash)
    string(APPEND hashes ${hash})
endforeach()
string(SHA256 hash "${hashes}")
file(WRITE ${OUTPUT} "const char build_source_hash[] = \"${hash}\";\n")
