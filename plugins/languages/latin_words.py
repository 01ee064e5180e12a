"""Latin words of the Mass, the Office and well-known motets, for text that has lost its hyphens."""

WORDS = frozenset("""
    absolve acceptabilem adeste adjutorium adoramus adorate adoratur adoremus adveniat advocata
    aeterna aeternae aeternam aeterni aeternum agimus agnus alleluia alma altissimus amen amor
    amoris ancilla ancillae angeli angelicus angelis angelorum angelus anima animae animalia animam
    animas ante apostolicam aqua aquarum ascendit audi autem ave baptisma beata beatam beati beatus
    benedic benedicamus benedicimus benedicta benedictus bethlehem bonae bone caeli caelis caelo
    caelorum caelum cantate canticum caritas catholicam cernui cervus chorus christe christi
    christo christum christus clamamus clamavi clemens coeli coelis coelum confitebor confiteor
    confutatis conglorificatur consubstantialem contritum converte corda corde cordis corpus
    creator credo cruce crucem crucifixus cuius cujus custodi david debita debitoribus decet dei
    deo deposuit deprecationem descendit desiderat deum deus dexteram die diebus dies dimitte
    dimittimus dimittis dixit dolor dolorosa domine domini domino dominum dominus dona donum dulce
    dulcedo dulci dulcis ecce ecclesiam ego eia eis eius eja ejus eleison enim eorum erat ergo erit
    esto esurientes etiam eum evae examine exaudi excelsis expecto exspecto exsules exsultate
    exsultavit exultate exultavit faciem facta factorem factum factus favilla fecit fiat fideles
    fidelium fides fili filii filio filioque filium filius finis flentes fluxit fontes fructum
    fructus gaude gaudeamus gaudete gaudium gementes generationes genitoque genitori genitum gentes
    gloria gloriae gloriam glorificamus gloriosa gratia gratiam gratias hodie homine homines
    hominibus homo honor hora hosanna hostias humiles humilitatem igitur illa illos illud immolatum
    incarnatus inducas inferni iniquitatem invisibilium irae israel iste ita iterum jacentem
    jerusalem jesu jesum jesus jubilate jubilatio jubilo judex judicare justitia juxta kyrie
    lacrimarum lacrimosa lacrymosa laetare laeti latus lauda laudamus laudate laudatio laudem
    libera locus locutus luceat lumen lumine magna magnam magnificat magnum malo manus maria mariae
    mater mea meae meam mecum mei meis meo meum meus mihi mirum miserere misericordes misericordia
    misericordiae misericordiam missa morte mortem mortis mortuorum mortuos mulieribus mundi mundo
    mundum mysterium nativitas natum natus nobis nomen nomine noster nostra nostrae nostram nostri
    nostris nostro nostros nostrum nova novum oculi oculos omnes omni omnia omnibus omnipotens
    omnipotentem omnis omnium opera ora orationem oremus osanna ostende pace pacem panem panis
    paradisum passus pastores pater patre patrem patri patris pauper peccata peccatoribus
    peccatorum perforatum perpetua pia pie pietatis pilato plena pleni pontio populi populo populum
    populus potentes praegustatum praesepio principio procedit profundis prophetas propter puer
    quaerens quando quia quoniam quotidianum redemptor regem regina regni regnum remissionem
    requiem respexit resurrectionem resurrexit sabaoth sacramentum sacrum saecula saeculi
    saeculorum salus salutari salutaris salutem salva salvator salve sancta sancte sancti
    sanctificetur sancto sanctorum sanctum sanctus sanguine scripturas secundum sedes sedet semper
    sepultus servus sicut simul sine sion solus speravi spiritu spiritui spiritum spiritus stabat
    stella sua suae sumus suo super surrexit suscipe suspiramus suum tantum tecum tempore
    tentationem terra terrae terram tertia tibi tollis tremendae triumphantes tua tuae tuam tuba
    tui tuis tuo tuos tuum tuus ubi unam unda unigenite unigenitum unum valle veneremur veni veniet
    venit venite ventris venturi venturus verbum vere veritas vero verum via victoria videte
    virgine virginis virginum virgo visibilium vita vitae vitam vivificantem vivos vobis vobiscum
    voce vocem voluntas voluntatis
""".split())  # fmt: skip  # noqa: SIM905
