"""When readings are said to conflict with the study."""

# Good news must be this many times less likely than bad news before it is called a conflict.
GOOD_NEWS_NEEDS = 10
