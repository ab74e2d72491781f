rootProject.name = "warehouse"

include("catalog", "shipping")
