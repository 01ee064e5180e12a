"""Names and words of the Bible and the church, as English hymns have them, in ARPAbet.

The dictionary lacks them, or has a surname or a town that is spelled the same. A word may have
several readings, for different numbers of syllables.
"""

_TABLE = """
abba AE B AX; abednego AX B EH D N IH G OW; abram EY B R AX M; absalom AE B S AX L AX M;
adonai AE D OW N AY, AE D OW N EY AY; ahab EY HH AE B; amalek AE M AX L EH K;
ananias AE N AX N AY AX S; antioch AE N T IY AA K; arabia AX R EY B IY AX; araby AE R AX B IY;
ararat AE R AX R AE T; arimathea AE R IH M AX TH IY AX; asaph EY S AE F; baal B EY AX L, B EY L;
babel B EY B AX L; babylon B AE B IH L AA N; baca B EY K AX; balaam B EY L AX M;
barabbas B AX R AE B AX S; bartimaeus B AA R T IH M IY AX S; bashan B EY SH AE N;
beelzebub B IY EH L Z IH B AH B; belial B IY L IY AX L; belshazzar B EH L SH AE Z ER;
bethabara B EH TH AE B AX R AX; bethel B EH TH AX L; bethesda B IH TH EH Z D AX;
bethlehem B EH TH L IH HH EH M, B EH TH L EH M; bethlem B EH TH L EH M;
bethphage B EH TH F AX JH IY; bethsaida B EH TH S EY IH D AX, B EH TH S EY D AX; boaz B OW AE Z;
bozrah B AA Z R AX; caesarea S EH Z AX R IY AX; caiaphas K AY AX F AX S; cana K EY N AX;
canaan K EY N AX N, K EY N AX AX N; capernaum K AX P ER N IY AX M; carmel K AA R M AX L;
cedron S IY D R AX N; cephas S IY F AX S; chaldea K AE L D IY AX; chaldee K AE L D IY;
cherith K IY R IH TH; cherubim CH EH R AX B IH M; cherubin CH EH R AX B IH N;
cleopas K L IY AX P AX S; cyrene S AY R IY N IY, S AY R IY N; dagon D EY G AA N;
didymus D IH D IH M AX S; edom IY D AX M; eli IY L AY; elias IH L AY AX S; elijah IH L AY JH AX;
elim IY L IH M; elisha IH L AY SH AX; elohim EH L OW HH IH M; eloi IY L OW AY, IY L OY;
emmanuel IH M AE N Y UW EH L; emmaus EH M EY AX S; enoch IY N AX K; ephesus EH F IH S AX S;
ephphatha EH F AX TH AX; ephraim IY F R EY IH M, IY F R AX M; ephratah EH F R AX T AA;
ephrathah EH F R AX TH AA; esaias IH Z AY AX S; esau IY S AO; euphrates Y UW F R EY T IY Z;
eunice Y UW N IH S, Y UW N AY S IY; ezekiel IH Z IY K IY AX L; gabbatha G AE B AX TH AX;
gabriel G EY B R IY EH L; galilean G AE L IH L IY AX N; gehenna G IH HH EH N AX;
gennesaret G IH N EH S AX R EH T; gethsemane G EH TH S EH M AX N IY; gibeon G IH B IY AX N;
gilboa G IH L B OW AX; gilead G IH L IY AE D; gilgal G IH L G AE L; golgotha G AA L G AX TH AX;
goshen G OW SH AX N; habakkuk HH AX B AE K AX K; hades HH EY D IY Z; hagar HH EY G AA R;
haggai HH AE G EY AY, HH AE G AY; hebron HH IY B R AX N; hermon HH ER M AX N; herod HH EH R AX D;
hezekiah HH EH Z IH K AY AX; horeb HH AO R EH B; hosea HH OW Z EY AX; immanuel IH M AE N Y UW EH L;
isaiah AY Z EY AX, AY Z EY IY AX; iscariot IH S K EH R IY AX T; ishmael IH SH M EY EH L;
israel IH Z R AA EH L, IH Z R EH L; israelite IH Z R IY AX L AY T, IH Z R AX L AY T;
issachar IH S AX K AA R; jabbok JH AE B AX K; jairus JH AY R AX S, JH EY AY R AX S;
japheth JH EY F EH TH; jehoshaphat JH IH HH AA SH AX F AE T; jehovah JH IH HH OW V AX;
jephthah JH EH F TH AX; jeshurun JH EH SH AX R AX N; jesse JH EH S IY; jesu JH IY Z UW;
jezreel JH EH Z R IY AX L; jireh JH AY R AX; joab JH OW AE B; jubal JH UW B AX L;
judaea JH UW D IY AX; judea JH UW D IY AX; kadesh K EY D EH SH; kedar K IY D ER;
kedron K IY D R AX N; kidron K IH D R AX N; laban L EY B AX N; laodicea L EY AA D IH S IY AX;
lebanon L EH B AX N AA N; levi L IY V AY; levite L IY V AY T; magdala M AE G D AX L AX;
magdalen M AE G D AX L IH N; magdalene M AE G D AX L IY N, M AE G D AX L IY N IY; magi M EY JH AY;
malachi M AE L AX K AY; mamre M AE M R IY; manasseh M AX N AE S AX; marah M EH R AX;
maranatha M AE R AX N AE TH AX; matthias M AX TH AY AX S; melchior M EH L K IY AO R;
melchisedec M EH L K IH Z IH D EH K; melchizedek M EH L K IH Z IH D EH K;
mephibosheth M IH F IH B AX SH EH TH; meribah M EH R IH B AA; meshach M IY SH AE K;
messias M IH S AY AX S; micah M AY K AX; midian M IH D IY AX N; mizpah M IH Z P AX; moab M OW AE B;
moloch M OW L AA K; mordecai M AO R D IH K AY; moriah M AO R AY AX; naaman N EY AX M AX N;
nain N EY N, N EY IH N; naphtali N AE F T AX L AY;
nathanael N AX TH AE N Y AX L, N AX TH AE N EY EH L; nazarene N AE Z AX R IY N;
nazareth N AE Z AX R EH TH; nebo N IY B OW; nebuchadnezzar N EH B Y UW K AX D N EH Z ER;
nehemiah N IY AX M AY AX; nicodemus N IH K AX D IY M AX S; nineveh N IH N IH V AX;
olivet AA L IH V EH T; ophir OW F ER; paraclete P AE R AX K L IY T; paran P EH R AE N;
pasch P AE S K; paschal P AE S K AX L; patmos P AE T M AX S; peniel P IH N AY AX L;
pentecost P EH N T IH K AO S T; pharaoh F EH R OW; pharisee F AE R IH S IY;
philippi F IH L IH P AY; philistia F IH L IH S T IY AX; philistine F IH L IH S T AY N;
pilate P AY L AX T; pisgah P IH Z G AX; pontius P AA N SH AX S; rabboni R AX B OW N AY;
rahab R EY HH AE B; ramah R EY M AX; raphael R AE F EY EH L; saba S EY B AX;
sabachthani S AX B AE K TH AX N AY; sabaoth S AE B EY AA TH; sadducee S AE D Y UW S IY;
salome S AX L OW M IY; samaria S AX M EH R IY AX; seba S IY B AX; selah S IY L AX;
seraphim S EH R AX F IH M; seraphin S EH R AX F IH N; shadrach SH AE D R AE K; sharon SH EH R AX N;
sheba SH IY B AX; shechem SH EH K AX M; shekinah SH IH K AY N AX; sheol SH IY OW L;
shiloh SH AY L OW; shinar SH AY N AA R; sidon S AY D AX N; silas S AY L AX S;
siloam S AY L OW AX M; simeon S IH M IY AX N; sinai S AY N AY, S AY N EY AY; sion S AY AX N;
sychar S AY K AA R; tabor T EY B ER; tarshish T AA R SH IH SH; thaddeus TH AE D IY AX S;
tiberias T AY B IH R IY AX S; uriel Y UH R IY EH L; uzziah AX Z AY AX; yahweh Y AA W EY;
zacchaeus Z AE K IY AX S; zaccheus Z AE K IY AX S; zacharias Z AE K AX R AY AX S;
zadok Z EY D AA K; zarephath Z AE R IH F AE TH; zebedee Z EH B IH D IY; zebulun Z EH B Y UW L AX N;
zechariah Z EH K AX R AY AX; zephaniah Z EH F AX N AY AX; zion Z AY AX N; zoar Z OW ER
"""

NAMES = {
    word: [reading.strip() for reading in readings.split(",")]
    for word, readings in (entry.split(maxsplit=1) for entry in _TABLE.split(";"))
}
