#include "harness/library/library.h"

#define LISTED(name) extern const Topic name##_topic;
#include "harness/library/topics.def"
#undef LISTED

const Topic *const *library_topics(void) {
    static const Topic *const topics[] = {
#define LISTED(name) &name##_topic,
#include "harness/library/topics.def"
        NULL};
    return topics;
}
