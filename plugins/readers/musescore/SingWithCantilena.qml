// Sings the open score in Cantilena's studio. `svs musescore` installs this file.
import QtQuick 2.9
import MuseScore 3.0
import FileIO 3.0

MuseScore {
    menuPath: "Plugins.Sing with Cantilena"
    description: "Sings the open score in Cantilena's studio. Run it again after an edit."
    version: "1.0"
    requiresScore: true
    //4.4 title: "Sing with Cantilena"

    property string python: "PYTHON"

    QProcess { id: launcher }
    FileIO { id: files }

    Component.onCompleted: {
        if (mscoreMajorVersion >= 4)
            title = "Sing with Cantilena"
    }

    onRun: {
        var base = files.tempPath() + "/cantilena-from-musescore"
        if (!writeScore(curScore, base, "musicxml")) {
            console.log("Sing with Cantilena: cannot write " + base + ".musicxml")
            return
        }
        var words = ["-m", "cantilena_plugins.readers.musescore.launch", base + ".musicxml"]
        if (typeof launcher.startWithArgs === "function")
            launcher.startWithArgs(python, words)
        else
            launcher.start('"' + [python].concat(words).join('" "') + '"')
        launcher.waitForFinished(30000)
    }
}
