// Sings the open score in Cantilena's studio. `svs musescore` installs this file.
import QtQuick 2.9
import MuseScore 3.0
import FileIO 3.0

MuseScore {
    id: plugin
    menuPath: "Plugins.Sing with Cantilena"
    description: "Sings the open score in Cantilena's studio. Run it again after an edit."
    version: "1.1"
    requiresScore: true
    //4.4 title: "Sing with Cantilena"

    property string python: "PYTHON"

    QProcess { id: launcher }
    FileIO { id: files }

    Component.onCompleted: {
        if (mscoreMajorVersion >= 4)
            title = "Sing with Cantilena"
    }

    // MuseScore 4 has no console, and its versions take their dialogs from different modules.
    // An import that fails would keep the plugin from loading, so each is tried at run time.
    function explain(message) {
        console.log("Sing with Cantilena: " + message)
        files.source = files.tempPath() + "/cantilena-from-musescore.txt"
        files.write(message + "\n")
        var modules = ["QtQuick.Dialogs 1.2", "MuseScore 3.0", "QtQuick.Dialogs"]
        for (var at = 0; at < modules.length; at++) {
            try {
                var source = "import " + modules[at] + "; MessageDialog {}"
                var dialog = Qt.createQmlObject(source, plugin)
                dialog.title = "Sing with Cantilena"
                dialog.text = message
                dialog.open()
                return
            } catch (error) {
                continue
            }
        }
        Qt.openUrlExternally("file:///" + files.source.replace(/^\//, ""))
    }

    onRun: {
        var base = files.tempPath() + "/cantilena-from-musescore"
        if (!writeScore(curScore, base, "musicxml")) {
            var reason = mscoreMajorVersion === 4 && mscoreMinorVersion < 7
                ? "MuseScore 4." + mscoreMinorVersion + " does not let a plugin export a score. "
                    + "That needs about version 4.7."
                : "MuseScore could not write " + base + ".musicxml."
            explain(reason + "\n\nSave the score, and run this in a terminal. "
                + "The studio then sings the score again each time that you save it.\n\n"
                + '"' + python + '" -m svs studio YOUR-SCORE.mscz')
            return
        }
        var words = ["-m", "cantilena_plugins.readers.musescore.launch", base + ".musicxml"]
        if (typeof launcher.startWithArgs === "function")
            launcher.startWithArgs(python, words)
        else
            launcher.start('"' + [python].concat(words).join('" "') + '"')
        launcher.waitForFinished(30000)
        // The launcher takes the file away, so one that is left shows that it did not run.
        files.source = base + ".musicxml"
        if (files.exists())
            explain("Cantilena did not start from " + python + ". If it has been moved or "
                + "installed again, run `svs musescore` again.")
    }
}
