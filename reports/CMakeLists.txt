add_library(reports INTERFACE)
