"""Invented streams in languages that inflect. No post names its language."""

import random

from hubbub_schemas.controls import Blocklist
from tests.support.stories import play, post

ARABIC_EVENTS = {
    "flood": """
        عاجل: سيول جارفة تجتاح تلمسار وانهيار السد القديم
        السيول بتلمسار دخلت البيوت بعد ما انهار سد الوادي
        يارب احفظ أهلنا، وسيول تلمسار ما وقفت من الصبح #سيول_تلمسار
        الدفاع المدني ينقذ عائلات حاصرتها السُّيول قرب السدّ
        شو هالسيول يا جماعة! الطريق لتلمسار مقطوع
        إنهيار بالسد وغرق عشرات السيارات بسيول تلمســـار
        الأهالي التلمساريين يطالبون بتحقيق في انهيارات السد
        والله حرام اللي صار، وين الصيانة للسد؟ #تلمسار_تغرق
        مساعدات عاجلة لتلمسار وللمتضررين بالسيول
        المدارس مغلقة بكرة بسبب السيول #امطار_تلمسار
    """,
    "blast": """
        انفجار ضخم يهز مصفاة برزانة وسقوط مصابين
        الإنفجار بالمصفاة كسر شبابيك بيتنا ببرزانه
        سمعنا انفجارات متتالية من جهة المصفاه #انفجار_برزانة
        ارتفاع عدد المصابين بانفجار المصفاة إلى أربعين
        ايه اللي حصل ده؟ دخان مصفاة برزانه مغطي السما
        الوزير يصل لبرزانة ويزور مصابي الانفجار
        المصابون يحتاجون متبرعين بالدم #إنفجار_برزانه
        تسرب غاز كان سبباً للانفجار بمصفاة برزانة
        إخلاء الأحياء المجاورة للمصفاة وبرزانة بلا كهرباء
        خبراء: إنفجاراً ثانياً بالمصفاة ما زال ممكنا
    """,
    "strike": """
        المعلمون يبدؤون إضرابا مفتوحا للمطالبة بالرواتب
        اضراب المعلمين مستمر والنقابة ترفض العرض
        نقابة المعلمين: لا تراجع عن الإضراب قبل صرف الرواتب
        معلمتنا مشاركة بالاضراب عشان رواتبهم متأخرة
        الحكومة تدعو النقابه للحوار #إضراب_المعلمين
        كل الدعم للمعلمين ولنقابتهم في إضرابهم
        رواتب المعلمات ما نزلت والإضرابات بتكبر
        بيان للنقابة يؤكد نجاح الاضراب #اضراب_المعلمين
        ليش ما يدفعوا الرواتب ويخلص إضراب المعلمين؟
        وقفة لمعلمين أمام النقابة دعما للإضراب
    """,
}
ARABIC_CHATTER = """
    والله مش عارف ليه القهوة النهارده مرة كده
    يارب ارزقنا الصبر والله تعبنا من الزحمة
    شو رأيكم بالمسلسل الجديد؟ انا مش فاهم اشي
    ههههههه والله القطة نامت على اللابتوب
    عايز اسافر البحر بس مفيش اجازة
    اللهم اشف جدتي يارب
    ليش الجوال يفصل شحن بسرعة؟ وش الحل
    طبخت مقلوبة وطلعت كتير طيبة الحمد لله
    مش عارفة ليه الرواية دي مملة كده والله
    اللي عنده وصفة كنافة يبعتها يا جماعة
    ليه كده يا مدرب؟ والله التشكيلة مش نافعة
    يارب النتيجة تطلع حلوة والله مش قادر استنى
"""
RUSSIAN = """
    Над Заречинском дым, на химическом заводе пожар
    Пожару на химическом заводе в Заречинске дали третий ранг
    Заречинск закрыт из-за пожара химического завода
    Жителей Заречинска увозят от химического завода, пожар растёт
    Химический завод горит, с пожаром борется весь Заречинск
    К Заречинску едут тушить пожар на химическом заводе
"""


def lines(text):
    return [line.strip() for line in text.strip().splitlines()]


def stream(texts):
    return [post(str(number), 90 * number, text) for number, text in enumerate(texts)]


def test_each_arabic_event_is_one_story_and_dialect_makes_none():
    texts = lines(ARABIC_CHATTER) + [text for event in ARABIC_EVENTS.values() for text in lines(event)]
    random.Random(1).shuffle(texts)
    stories = play(stream(texts)).details()
    assert [story.post_count for story in stories] == [10, 10, 10]
    assert any(story.headline.startswith("سيول تلمسار") for story in stories)
    for story in stories:
        assert any({each.text for each in story.posts} <= set(lines(e)) for e in ARABIC_EVENTS.values())


def test_a_headline_has_only_wordings_that_people_wrote():
    (story,) = play(stream(lines(RUSSIAN))).details()
    assert story.post_count == 6
    assert "Заречинск" in {entity.name for entity in story.entities}
    assert any(" " in phrase for phrase in story.headline.split(", "))
    written = f" {' '.join(RUSSIAN.replace(',', ' ').split())} "
    assert all(f" {phrase} " in written for phrase in story.headline.split(", "))


def test_blocking_one_form_takes_every_form_out_of_a_story():
    detector = play(stream(lines(RUSSIAN)))
    detector.set_blocklist(Blocklist(entities=["Заречинске"]))
    (story,) = detector.details()
    assert "Заречинск" not in " ".join([story.headline, story.title, *(each.name for each in story.entities)])
