use crate::Desk;

const TUTORIAL: &str = include_str!("../../../docs/tutorial.md");

/// Saves each tableau of the page and runs each command. `…` stands for lines that are left out.
#[test]
fn the_tutorial_shows_what_the_command_prints() {
    let desk = Desk::new("tutorial");
    let mut commands = 0;
    for (language, block) in
        TUTORIAL.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n'))
    {
        if language == "tableau" {
            desk.write("trio.tableau", block);
        } else if language == "console" {
            let (line, shown) = block.strip_prefix("$ phistep ").unwrap().split_once('\n').unwrap();
            let answer = desk.ask(line);
            let printed = answer.out + &answer.err;
            for part in shown.split("…\n") {
                assert!(printed.contains(part), "phistep {line} does not print\n{part}\nbut\n{printed}");
            }
            commands += 1;
        }
    }
    assert_eq!(commands, TUTORIAL.matches("$ phistep").count());
    assert!(desk.read("trio.svg").contains("Trio, order 3.0"));
}
