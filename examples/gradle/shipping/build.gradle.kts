plugins {
    `java-library`
}

dependencies {
    api(project(":catalog"))
}
